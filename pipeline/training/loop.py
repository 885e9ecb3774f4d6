"""The training loop. An epoch depends only on the state before it and on the seed."""

from __future__ import annotations

import copy
import math
import random
import time
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

import torch

from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline.config.schema import Settings, TagSettings
from treegraft.pipeline.evaluation.dependencies import right_arcs
from treegraft.pipeline.evaluation.scoring import Bracketing, percent, score_all
from treegraft.pipeline.network.adapters import AdapterEncoder
from treegraft.pipeline.network.devices import wants_bf16
from treegraft.pipeline.network.frozen import FrozenEncoder
from treegraft.pipeline.parsing.decoding import QUICK_SEARCH, Decoder
from treegraft.pipeline.support.batching import batches
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.tagger.tagger import chunks
from treegraft.pipeline.tagger.torch_tagger import TorchTagger
from treegraft.pipeline.training.batch_parts import Part, member_groups, own_parts
from treegraft.pipeline.training.checkpoint import Position, load_checkpoint, save_checkpoint
from treegraft.pipeline.training.examples import Example, Lessons
from treegraft.pipeline.training.grafting import Grafter
from treegraft.pipeline.training.loss import Loss
from treegraft.pipeline.training.optimizer import Optimizer
from treegraft.pipeline.training.processes import Team
from treegraft.pipeline.training.starting_model import adopt_weights, initial_tagger
from treegraft.pipeline.treebank.dependencies.supertags import Arcs, arcs_of, is_dependency_supertag
from treegraft.pipeline.treebank.extract import Supertagging
from treegraft.pipeline.treebank.normalize import normalize

_AVERAGE_EVERY = 4
_SAMPLE = 500  # sentences, for the mean and deviation of a pretrained encoder's states
_SAMPLE_WORDS = 40
# The noise is seeded anew after so many batches, so a checkpoint there need not hold its state.
_STRETCH = 20
_CHECKPOINT_SECONDS = 60


class Training:
    """Trains a network, and keeps a running average of its weights, which is the model."""

    def __init__(
        self,
        settings: Settings,
        gold: Sequence[Example],
        weights: Sequence[float],
        lessons: Lessons,
        dev: Sequence[tuple[Supertagging, Bracketing]],
        team: Team,
    ) -> None:
        self._seed, self._options, self._distill = settings.seed, settings.train, settings.distill
        self._gold, self._weights, self._lessons = gold, weights, lessons
        self._dev = dev[:: math.ceil(len(dev) / settings.train.dev_sentences)]
        self._measure = "LAS" if is_dependency_supertag(gold[0].supertags[0]) else "F1"
        self._score_key = f"dev_{self._measure.lower()}"
        self._team, self._device, self._leads = team, team.device, team.rank == 0
        # A frozen encoder's states are cached by sentence, and a grafted one is always new.
        grafts = settings.train.graft and settings.encoder.kind != "frozen"
        self._grafter = Grafter(gold) if grafts else None
        torch.manual_seed(settings.seed)
        self._tagger = initial_tagger(settings, gold, lessons.examples)
        self._average = self._tagger.network.to(self._device)
        precision = settings.train.precision
        self._half = wants_bf16(precision, self._device) and self._average.encoder.allows_bf16
        self._ready_encoder(
            Path(settings.cache_dir or Path(settings.run_dir, "cache")).expanduser()
        )
        if settings.train.init:
            adopt_weights(self._average, settings.train.init, settings.encoder_dir)
        self._loss = Loss(copy.deepcopy(self._average), lessons, settings.distill).to(self._device)
        self._members = self._average.settings.members
        is_ours = settings.encoder.kind in ("compact", "frozen")
        all_used = is_ours and member_groups(self._members, team.size) == 1
        self._shared_loss = team.prepare(self._loss, all_used=all_used)
        self._optimizer = Optimizer(self._loss, settings)
        self._best: dict[str, torch.Tensor] = {}
        self.history: list[dict[str, float]] = []

    def _ready_encoder(self, cache: Path) -> None:
        """Standardize a pretrained encoder's states, and cache all of a frozen one's."""
        encoder = self._average.encoder
        if not isinstance(encoder, FrozenEncoder | AdapterEncoder):
            return
        if self._half:
            encoder.use_bf16()
        if isinstance(encoder, FrozenEncoder):
            everything = chain(self._gold, self._lessons.examples, (each for each, _ in self._dev))
            encoder.states.cache((each.words for each in everything), cache, self._device)
        sample = [each.words for each in self._gold[:: math.ceil(len(self._gold) / _SAMPLE)]]
        is_auto = self._options.precision == "auto" and self._device.type == "cpu"
        if isinstance(encoder, AdapterEncoder) and self._half and is_auto:
            encoder.use_int8([words[:_SAMPLE_WORDS] for words in sample[::4]])
        for member in self._average.members():
            assert isinstance(member.encoder, FrozenEncoder | AdapterEncoder)
            member.encoder.standardize(sample)

    def run(self, checkpoint: Path) -> TorchTagger:
        """Train until the epochs or the patience run out; give the model that is best on dev."""
        position = self._restore(checkpoint)
        while len(self.history) < self._options.epochs and self._waited() < self._options.patience:
            epoch = len(self.history) + 1
            loss, steps, speed = self._epoch(epoch, position, checkpoint)
            position = Position()
            figure = self._team.sum(self._dev_score() if self._leads else 0.0)
            self.history.append(
                {"epoch": epoch, "steps": steps, "loss": round(loss, 4), self._score_key: figure}
            )
            if self._waited() == 0:
                self._best = copy.deepcopy(self._average.state_dict())
            if self._leads:
                self._store(checkpoint, position)
                scores = f"loss {loss:.3f}, dev {self._measure} {figure:.2f}"
                scores += f", {speed:,.0f} words a second"
                notify(f"train: epoch {epoch} of {self._options.epochs}, {scores}")
        self._average.load_state_dict(self._best)
        return self._tagger

    def _waited(self) -> int:
        """The epochs since the best one; of equals, the last is best."""
        scores = [epoch[self._score_key] for epoch in reversed(self.history)]
        return scores.index(max(scores)) if scores else 0

    def _epoch(self, epoch: int, start: Position, checkpoint: Path) -> tuple[float, int, float]:
        """The mean loss, the steps so far, and the words that were read in a second."""
        generator = random.Random(f"{self._seed} {epoch}")
        seed = generator.getrandbits(63)
        sentences = self._sample(epoch, generator)
        groups = batches([len(each.words) for each in sentences], self._options.batch_tokens)
        generator.shuffle(groups)
        steps = int(self.history[-1]["steps"] if self.history else 0) + start.batches
        sizes = [sum(len(sentences[index].words) for index in indices) for indices, _ in groups]
        total = start.loss
        began = stored = time.monotonic()
        self._loss.train()
        with progress_bar(f"epoch {epoch}", "words", sum(sizes), shown=self._leads) as bar:
            bar.update(sum(sizes[: start.batches]))
            for number in range(start.batches, len(groups)):
                if number % _STRETCH == 0:
                    self._seed_noise(seed + (number << 16))
                    if number and self._leads and time.monotonic() > stored + _CHECKPOINT_SECONDS:
                        self._store(checkpoint, Position(number, total))
                        stored = time.monotonic()
                (indices, width), done = groups[number], number + 1
                total += self._team.sum(self._backward([sentences[i] for i in indices], width))
                steps += 1
                self._optimizer.step((epoch - 1 + done / len(groups)) / self._options.epochs)
                if steps % _AVERAGE_EVERY == 0 or done == len(groups):
                    self._update_average(steps)
                if not math.isfinite(total):
                    raise InputError("training diverged; lower train.learning_rate")
                bar.update(sizes[number])
        return total / sum(sizes), steps, sum(sizes[start.batches :]) / (time.monotonic() - began)

    def _seed_noise(self, seed: int) -> None:
        self._loss.noise.seed(seed)
        # A pretrained encoder's own dropout draws from torch's generator.
        torch.manual_seed(seed + self._members + self._team.rank)

    def _backward(self, batch: Sequence[Example], width: int) -> float:
        """Find a batch's gradient, which is the same however the batch is divided."""
        rank, size = self._team.rank, self._team.size
        own = own_parts(
            self._members,
            len(batch),
            rank=rank,
            processes=size,
            accumulation=self._options.accumulation,
        )
        # A process with nothing to do must still keep up with the noise, and join in the averaging.
        parts = own or [Part(sentences=slice(1))]
        share, total = size if own else 0, 0.0
        self._loss.noise.next_batch()
        for part in parts:
            with nullcontext() if part is parts[-1] else self._team.apart(self._shared_loss):
                with torch.autocast(self._device.type, torch.bfloat16, enabled=self._half):
                    loss = self._shared_loss(batch, width, part)
                (loss * share / self._options.batch_tokens).backward()
            total += loss.item() * bool(own)
        return total

    def _sample(self, epoch: int, generator: random.Random) -> list[Example]:
        """Each sentence about as often as its weight says, some with a phrase replaced."""
        indices = [
            index
            for index, weight in enumerate(self._weights)
            for _ in range(int(weight + generator.random()))
        ] or [0]
        sentences = [
            self._grafter.graft(index, generator)
            if self._grafter and generator.random() < self._options.graft
            else self._gold[index]
            for index in indices
        ]
        if epoch <= self._options.epochs - self._distill.gold_epochs:
            sentences += self._lessons.of_epoch(epoch, self._distill.weight)
        generator.shuffle(sentences)
        return sentences

    @torch.no_grad()
    def _update_average(self, steps: int) -> None:
        share = _AVERAGE_EVERY / max(self._options.average * steps, _AVERAGE_EVERY)
        for mean, value in zip(
            self._average.parameters(), self._loss.network.parameters(), strict=True
        ):
            mean.lerp_(value, share)

    def _dev_score(self) -> float:
        decoder = Decoder(QUICK_SEARCH, self._tagger.start)
        parses = (
            parse
            for chunk in chunks(analysis.words for analysis, _ in self._dev)
            for parse in decoder.decode(self._tagger.score(chunk, TagSettings()))
        )
        if self._measure == "LAS":
            wanted = (arcs_of(each.supertags, each.heads) for each, _ in self._dev)
            found = (Arcs(parse.heads, parse.relations or []) for parse in parses)
            right = list(chain.from_iterable(map(right_arcs, wanted, found)))
            return percent(sum(right), len(right))
        trees = (Bracketing.of(normalize(parse.tree) or parse.tree) for parse in parses)
        return score_all((gold for _, gold in self._dev), trees).f1()

    def _store(self, checkpoint: Path, position: Position) -> None:
        groups = {
            "loss": self._loss.state_dict(),
            "average": self._average.state_dict(),
            "best": self._best,
        }
        save_checkpoint(checkpoint, groups | self._optimizer.moments(), self.history, position)

    def _restore(self, checkpoint: Path) -> Position:
        if not (stored := load_checkpoint(checkpoint)):
            return Position()
        groups, self.history, position = stored
        self._loss.load_state_dict(groups.pop("loss"))
        self._average.load_state_dict(groups.pop("average"))
        self._best = groups.pop("best", {})
        self._optimizer.restore(groups)
        if self._leads:
            within = f"batch {position.batches:,} of epoch {len(self.history) + 1}"
            after = within if position.batches else f"epoch {len(self.history)}"
            notify(f"train: going on after {after}")
        return position
