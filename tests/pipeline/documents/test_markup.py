import pytest

from tests.pipeline.documents.support import docx, paragraph, said

CUE = "{}\n00:00:0{},000 --> 00:00:0{},900\n{}\n\n"


def srt(*cues):
    return "".join(CUE.format(n, n, n, cue) for n, cue in enumerate(cues, 1))


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("Tom &amp; Ann&#39;s caf&eacute; &amp;quot;shut&#x22;.", 'Tom & Ann \'s café " shut " .'),
        ("It was fun.<br /><br />We left<BR>early.", "It was fun . | We left early ."),
        ('<p>See <a href="x.html">the <i>big</i></a> one</p><p>Go</p>', "See the big one | Go"),
        ("In 1990.<sup>2</sup> It rained.", "In 1990 . ² | It rained ."),
        ("\x1b[1;32mThe\x1b[0m test \x1b]8;;http://x\x07passed\x1b[K.", "The test passed ."),
        ("If a < b and c > d, or a<b and c>d", "If a < b and c > d , or a < b and c > d"),
        (
            "Use the <br> tag, <b> , <script> or List<B>",
            "Use the <br> tag , <b> , <script> or List < B >",
        ),
        ("AT&T &nosuch; R&D; x?a=1&copy=2", "AT&T & nosuch ; R&D ; x ? a = 1&copy = 2"),
    ],
    ids=range(8),
)
def test_running_text_and_cells(write, text, tokens):
    assert said(write(f"Hi.\n\n{text}")) == f"Hi . | {tokens}"
    assert said(write(f"id\ttext\n1\t{text}\n", "a.tsv")) == tokens


def test_text_takes_every_character(write):
    path = write("<p>Tom &amp; Ann</p>", "a.html")
    assert said(path, input_format="text") == "< p > Tom &amp; Ann < / p >"


@pytest.mark.parametrize(
    ("page", "tokens"),
    [
        ("<head><title>No</title><style>p{}</style><body><h1>Rain</h1>it <b>fell</b>", "Rain | it fell"),
        ("<ul><li>one<li>two</ul><table><tr><td>three<td>four</table>", "one | two | three | four"),
        ("<p>It\n\n  rained<!-- no --><script>if (a<b) '</p>'</script>\nall day", "It rained all day"),
        ("<nav><p>Home</nav><p hidden>No<p style='display: none'>No<p>Yes<svg><text>No</svg>", "Yes"),
        ("<p>Run <code>ls</code>:<pre><code>ls -l</code></pre><pre>x = 1;</pre>", "Run ls :"),
        ("<pre>" + "so it goes on\n" * 3 + "\nand ends</pre>", "so it goes on " * 3 + "| and ends"),
        ("&lt;b&gt; is&nbsp;&copy2020 un<i>like</i>ly &amp;amp;", "<b> is © 2020 unlikely &amp;"),
        ("Oslo.<sup><a href=#1>[1]</a></sup> It <a>is</a><a>big</a>", "Oslo . [ 1 ] | It is big"),
        ("<![if !IE]><p>One<br><br>two<![endif]><img alt=No src=x>words<a href='", "One | two words"),
    ],
    ids=range(9),
)  # fmt: skip
def test_a_page_gives_its_prose(write, page, tokens):
    assert said(write(page, "a.html")) == tokens


def test_a_page_is_read_in_the_encoding_that_it_declares(write):
    page = '<html><meta charset="koi8-r"><p>Жук'
    assert said(write(page.encode("koi8-r"), "a.html")) == "Жук"


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("---\ntitle: No\n---\n# Café\nIt *fell*\nhard\n\n- one\n  - two", "Café | It fell hard | one | two"),
        ("See [the map](http://x.org 'No') ![No](a.png) [here][1].\n\n[1]: http://no", "See the map here ."),
        ("Run `ls`:\n\n```sh\nno\n```\n\n    no\n\n> Done \\* &amp;", "Run ls : | Done * &"),
        ("| a | b |\n|--|--|\n| c | d |\n\n- [x] e", "a | b | c | d | e"),
        ("It fell.[^1] We left.\n\n[^1]: A note.", "It fell . [ ^ 1 ] | We left . | A note ."),
        ("<div>\n<p>One</p>\n<script>\nno\n\nno</script>\n</div>\n\n<!-- no -->two <b>x</b>", "One | two x"),
        ("::: note\nOne\n:::\n\n$$\nx^2\n$$\n\n{% include no %}\ntwo", "One | two"),
        ("One <button>\n\ntwo", "One | two"),
    ],
    ids=range(8),
)  # fmt: skip
def test_markdown_gives_its_prose(write, text, tokens):
    assert said(write(text, "a.md")) == tokens


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        (srt("<i>I think that</i>\nthe bus", "{\\an8}is late. Is", "it"), "I think that the bus is late . | Is it"),
        (srt("- Who came\n- Nobody", "ANN: We [door slams] left", "(sighs)", "♪ la la ♪"), "Who came | Nobody | We left | la la"),
        (srt("It cost", "42", "pounds"), "It cost 42 pounds"),
        ("WEBVTT\nKind: captions\n\nNOTE no\nno\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v Ann>Tom &amp;\n\n"
         "00:02.000 --> 00:03.000\n<v Ann>I<00:02.500> left\n<v Bo>why\n\n00:09.000 --> 00:10.000\nLater", "Tom & I left | why | Later"),
        ("WEBVTT\n\n00:01.000 --> 00:02.000\nwe<00:01.500><c> met</c>\n\n00:02.000 --> 00:03.000\nwe met\nagain", "we met again"),
    ],
    ids=range(5),
)  # fmt: skip
def test_subtitles_give_what_is_said(write, text, tokens):
    assert said(write(text, "film")) == tokens


def test_a_word_document_gives_its_paragraphs(write):
    changed = "<del><r><t>never </t></r></del>", "<ins><r><t>all day</t></r></ins>"
    raised = '<r><rPr><vertAlign w:val="superscript"/></rPr><t>12</t></r>'
    unseen = "<r><instrText>PAGE</instrText></r><r><rPr><vanish/></rPr><t>no</t></r>"
    box = f"<r><txbxContent>{paragraph('A box')}</txbxContent></r>"
    body = [
        paragraph("A head", "ing"),
        paragraph(
            "It rained ", *changed, " in 1990.", raised, " We", "<r><tab/></r>", "left", unseen
        ),
        f"<tbl><tr><tc>{paragraph('a &amp; b')}</tc></tr></tbl>",
        paragraph("The ", box, "end"),
    ]
    assert said(write(docx("".join(body)), "essay.docx")) == (
        "A heading | It rained all day in 1990 . ¹² | We left | a &amp; b | A box | The end"
    )
