"""What is known of a language before any treebank is read. All words are in lower case."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Language:
    """Lists of words, separated by spaces. Abbreviations are given without their last full stop.

    Attributes:
        markers: The commonest words, by which a treebank's language is recognized.
        leading: Abbreviations that introduce what follows, and so never end a sentence.
        titles: Abbreviations that do the same when they have a capital.
        closing: Abbreviations that end a sentence whenever a capital follows.
        abbreviations: Those that end a sentence only before one of the ``starters``.
        also_words: Abbreviations that are spelled like a whole word.
        calendar: Words that keep their capital after a date or a time of day.
        lettered: Words after which a single letter is a label, and not an initial.
        starters: Words that have a capital only at the start of a sentence.
        linking: Words that end neither a sentence nor a heading.
        subjects: Pronouns that open a sentence even in lower case.
        speech: Verbs that attribute a quotation to its speaker, with ``_`` for a space.
        addressing: Those that do so even with an object, which is the hearer.
        objects: Words that show such a verb to have an object of its own.
        first_parts: Words that keep a hyphen after them.
        last_parts: Words that keep a hyphen before them.
        hyphenated: Words whose parts mean nothing apart, however a treebank treats hyphens.
        clitics: Words that are written as the ending of the word before them.
    """

    markers: str = ""
    leading: str = "cf vs"
    titles: str = "dr prof mr mrs"
    closing: str = "etc"
    abbreviations: str = "al ca st"
    also_words: str = ""
    calendar: str = ""
    lettered: str = ""
    starters: str = ""
    linking: str = ""
    subjects: str = ""
    speech: str = ""
    addressing: str = ""
    objects: str = ""
    first_parts: str = ""
    last_parts: str = ""
    hyphenated: str = ""
    clitics: str = ""


_ENGLISH = Language(
    markers="the of and to is that with was",
    leading="e.g i.e cf v vs viz p.s p.p.s",
    titles="mr mrs ms messrs dr drs prof gen gov sen rep rev lt col capt cmdr sgt cpl pvt maj adm "
    "brig hon pres supt mme mlle msgr fr fig figs eq eqs vol vols ch chap sec sect pt",
    closing="etc lb lbs oz hr hrs mins secs yr yrs mos wks yds pts qt tsp tbsp doz ibid "
    "a.m p.m fig sec rep rev pt jan feb apr jun jul aug sep sept oct nov dec",
    abbreviations="st ste mt mts ft jr sr esq inc corp ltd co cos bros dept univ assn assoc inst "
    "govt natl intl acad sci proc ave blvd rd hwy apt bldg al approx ca esp incl excl misc est "
    "eqn pp nos refs eds suppl cit id seq tel ext sq cu "
    "avg ph sp spp subsp cong sess stat supp cir amt attn "
    "mon tue tues thu thur thurs fri "
    "ala ariz calif colo conn fla kan mich minn mont neb nev okla tenn wis wyo",
    also_words="no art in min max mar sat sun wed ed ref op ex cat tab para par app fed reg pub "
    "gal mi rm ill mass miss wash ore pa va ga md",
    calendar="monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun "
    "january february march april may june july august september october november december "
    "jan feb mar apr jun jul aug sep sept oct nov dec eastern central mountain pacific",
    lettered="annex appendix chapter class exhibit figure grade group hepatitis option panel part "
    "phase plan point schedule section stage table type vitamin volume war",
    starters="a about according additionally after afterward again all also although among an "
    "and another any anyway are as at because before besides both but by can consequently could "
    "despite did do does during each even eventually every everybody everyone everything finally "
    "for from furthermore had has have he hence her here his how however i if in indeed instead "
    "is it its just later let many maybe meanwhile moreover most much my neither nevertheless no "
    "nobody none nor not nothing now of oh on once only or other others otherwise our perhaps "
    "please see several she should similarly since so some somebody someone something sometimes "
    "soon still such thank thanks that the their then there therefore these they this those though "
    "thus to today together unfortunately unless unlike until was we well were what whatever "
    "when where whereas whether which while who why with without would yes yet you your",
    linking="a an and as at by for from in into nor of on or than the to with",
    subjects="i im we you he she they",
    speech="add added adds answer answered answers ask asked asks asking begged bellowed breathed "
    "called calls continued continues cried cries declared demanded demands echoed enquired "
    "exclaimed exclaims gasped growled hissed inquired inquires insisted interrupted murmured "
    "mumbled muttered mutters offered ordered pleaded prompted protested queried repeated replied "
    "replies responded retorted roared said say says screamed screams shouted shouts shrieked "
    "snapped snaps stammered suggested urged warned whispered whispers wondered wonders writes "
    "wrote yelled yells broke_in chimed_in cut_in put_in wanted_to_know went_on",
    addressing="asked asks begged urged warned",
    objects="a an for he i it no nothing she something that the they this we you",
    first_parts="all anti cross full half high ill long low non one self short three two well "
    "twenty thirty forty fifty sixty seventy eighty ninety",
    last_parts="associated based binding century class dependent driven fashioned free friendly "
    "independent induced known level like looking made making mediated old oriented owned related "
    "scale shaped sized specific style term type year",
    hyphenated="to-day to-morrow to-night good-by good-bye",
)
_FRENCH = Language(
    markers="le la les de des et est une",
    leading="cf vs c.-à-d c-à-d",
    titles="m mm mme mmes mlle mlles me mgr dr pr prof",
    abbreviations="st ste al pp av apr bd vol chap éd env fig réf tél janv févr avr juil oct nov "
    "déc",
    also_words="art ex sept max min",
    lettered="annexe catégorie groupe hépatite plan type vitamine",
    starters="à ainsi alors après au aujourd aussi aux avec c ce cela cependant ces cet cette "
    "comme comment dans depuis des donc elle elles en enfin ensuite et il ils j je l la le les "
    "lorsque mais nous on or où par pour pourquoi pourtant puis qu quand que qui sa selon ses si "
    "son sur tout toutefois tu un une vous",
    linking="à au aux avec dans de des du en et la le les ou par pour sur un une",
    subjects="je j tu il elle on nous vous",
    speech="ajouta cria demanda demande dit lança murmura répond répondit",
    first_parts="après arrière avant demi ex grand mi non peut sous vice",
    last_parts="ce ci elle elles il ils je là même mêmes moi nous toi vous",
)
_INDONESIAN = Language(
    markers="yang dan di itu dengan dari ini untuk",
    leading="a.l a.n d.a s.d u.p vs",
    titles="bpk dr dra drs h hj ir jl jln kab kec kel kh mr mrs ny prof sdr sdri tn yth",
    closing="dkk dll dsb dst tsb",
    abbreviations="co corp hlm inc jr ltd moh muh rp st tbk telp tgl thn",
    also_words="hal no",
    lettered="golongan grup hepatitis kelas lampiran tipe vitamin",
    starters="ada adapun akan aku apa apakah bahkan beberapa begitu dalam dan dari dengan di dia "
    "hal ia ini itu jika kalau kami karena kemudian ketika kini kita lalu maka menurut mereka "
    "meski namun oleh pada para saat saya sebagai sebelum sedangkan sejak selain sementara "
    "setelah tak tapi tetapi tidak untuk",
    linking="atau dalam dan dari dengan di ke kepada oleh pada untuk yang",
    subjects="aku dia ia kami kita mereka saya",
    speech="jawab jawabnya kata katanya seru serunya tanya tanyanya tutur tuturnya ucap ucapnya "
    "ujar ujarnya",
    clitics="nya ku mu",
)
LANGUAGES = {"en": _ENGLISH, "fr": _FRENCH, "id": _INDONESIAN}
# These write "3." for "third".
DOTTED_ORDINALS = "cs da de et fi fo hr hu is lv nb nn no pl sk sl sr tr"
