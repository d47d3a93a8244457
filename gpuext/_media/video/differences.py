"""What a source holds, and how an output differs from it: the one place that compares the two."""

import warnings
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from gpuext._descriptions.colour import default_matrix
from gpuext._descriptions.video.formats import VideoFormat, planar_format
from gpuext._media.orientation import WORDS
from gpuext._media.video.destination import LAYOUTS, STILL_TYPES, Destination
from gpuext._media.video.file_names import implied_tags, named_facts
from gpuext._media.video.raw import count_of
from gpuext._media.video.sequences import numbered_files
from gpuext._media.video.source import FIELD_ORDERS, Description, Frame

_CHROMA_SHARES = {"grey": 0, "4:2:0": 1, "4:2:2": 2, "4:4:4": 4, "RGB": 4}
_PRIMARIES = {"bt2020": "BT.2020", "p3": "Display P3", "dci-p3": "DCI-P3"}
_KEPT_BY_CONTAINERS = "; MOV and MKV keep it"
_EVENLY_SPACED = "its frames are evenly spaced, at {:.3f} fps, and the source's are not; MOV and MKV keep their times"


class Difference(NamedTuple):
    text: str
    expected: bool = False
    """It was asked for, or is in the output's nature: a note, and not a warning."""


def holdings(video: Description) -> dict[str, str]:
    """What it has that a plain row of pictures has not, as `info` prints it. Whatever an output lacks is warned of."""
    facts = {
        "alpha": video.format.has_alpha and "straight",
        "timing": video.variable_rate and "variable rate",
        "orientation": video.orientation != 1 and f"to be {WORDS[video.orientation]}",
        "timecode": video.timecode,
        "primaries": _PRIMARIES.get(video.primaries),
        "transfer": video.transfer != "sdr" and video.transfer.upper(),
        "audio": video.audio_tracks and f"{count_of(video.audio_tracks, 'track')}, which gpuext does not read",
        "also holds": ", ".join(video.extras),
    }
    return {label: str(words) for label, words in facts.items() if words}


def _left_behind(source: Description, to: Destination) -> Iterator[Difference]:
    held, kept, holder = holdings(source), holdings(to.video), to.holder
    lost = {label: words for label, words in held.items() if label not in kept}
    one_still = to.type in STILL_TYPES and not numbered_files(to.name)
    if light := " and ".join(f"{lost.pop(label)} {label}" for label in ("primaries", "transfer") if label in lost):
        yield Difference(
            f"the source's wide gamut or high dynamic range ({light}) is not converted; the still will look dull"
            if to.type in STILL_TYPES
            else f"the output cannot record the source's {light}{_KEPT_BY_CONTAINERS}"
        )
    for label, words in lost.items():
        if label == "alpha":
            name = (to.through or to.video.format).name if to.layout_is_chosen or to.type == "raw" else holder
            yield Difference(f"alpha is left behind: {name} has none{_remedy(source, to)}")
        elif label == "timing" and to.type in STILL_TYPES:
            yield Difference("the source has a variable rate, and stills keep no times", one_still)
        elif label == "timing":
            yield Difference(f"{holder} has no variable rate: {_EVENLY_SPACED.format(float(to.video.rate))}")
        elif label == "orientation":
            yield Difference(f"{holder} cannot record the rotation tag: the picture is {words}{_KEPT_BY_CONTAINERS}")
        elif label == "timecode":
            reason = f": it is none at {to.video.rate} fps" if to.codec else _KEPT_BY_CONTAINERS
            yield Difference(f"the timecode {words} is left behind{reason}", one_still)
        else:
            yield Difference("the audio is left behind" if label == "audio" else f"left behind: {words}")


def _remedy(source: Description, to: Destination) -> str:
    """The options that would keep the source's chroma, and its alpha if they can."""
    if to.layout_is_chosen or to.type in STILL_TYPES:
        return ""
    depth, alpha = source.format.depth, source.format.has_alpha
    sampling = source.sampling if source.sampling in ("4:2:0", "4:2:2") else "4:4:4"
    wanted = planar_format(depth, alpha, sampling)
    if wanted in LAYOUTS.get(to.holder, [wanted]):
        return f"; --to {wanted.name} keeps it"
    if to.holder == "prores":
        return f"; --to {planar_format(10, alpha, '4:4:4').name} keeps it"
    if to.codec:
        return f"; --codec ffv1 --to {wanted.name} keeps it"
    return (
        "; an MKV keeps it"
        if to.video.format.sampling == source.sampling
        else f"; an MKV with --to {wanted.name} keeps it"
    )


def _in_the_samples(source: Description, to: Destination) -> Iterator[Difference]:
    video, chosen = to.video, to.layout_is_chosen
    format: VideoFormat = to.through or video.format
    if source.kind != "pattern" and _CHROMA_SHARES[format.sampling] < _CHROMA_SHARES[source.sampling]:
        change = f"{source.sampling} is subsampled to {format.sampling}, which loses chroma resolution"
        change = "the colour is left behind" if format.sampling == "grey" else change
        yield Difference(f"{change}{_remedy(source, to)}", chosen)
    elif source.sampling == "4:2:0" and format.sampling == "4:2:2" and not chosen:
        remedy = "" if to.holder == "prores" else f"{_remedy(source, to)} as it is"  # ProRes has no 4:2:0
        yield Difference(f"4:2:0 is upsampled to 4:2:2{remedy}", True)
    if source.kind != "pattern" and video.format.depth < source.format.depth:
        holder = format.name if chosen and not to.through else to.holder
        remedy = "; a TIFF keeps 16" if to.type in STILL_TYPES else ""
        rounded = f"{source.format.depth} bits are rounded to the {video.format.depth} of {holder}{remedy}"
        snapshot = to.type in STILL_TYPES and not source.is_rgb
        yield Difference(rounded, snapshot or (chosen and not to.through))
    if video.range != source.range and not (to.options.range or source.is_rgb or video.is_rgb):
        why = f"{format.name if to.type == 'raw' else to.holder} is read as that"
        remedy = f"--to-range {source.range} keeps the codes"
        yield Difference(f"{source.range} range is converted to {video.range} range, since {why}; {remedy}", True)
    if to.holder in ("jpeg", "prores"):
        yield Difference(f"{to.holder} is lossy", True)
    if video.size != source.size:
        odd = f"the odd width of {source.size[0]} is padded to {video.size[0]}"
        yield Difference(f"{video.format.name} holds pixel pairs, so {odd}")


def _unrecorded(source: Description, to: Destination) -> Iterator[Difference]:
    """What whoever reads the output must be told, since it differs from what they would assume."""
    video, named = to.video, named_facts(to.name)
    format = video.format
    usual = {"matrix": default_matrix(video.size), "range": "limited", "siting": "left", "aspect": Fraction(1)}
    usual |= {"field_order": "progressive", **implied_tags(format.name)}
    if to.type == "raw":
        usual |= implied_tags(to.options.format or named.word)
        if named.format not in (None, format) or named.size not in (None, video.size):
            width, height = video.size
            yield Difference(f"{to.name} will hold {width}x{height} {format.name}, not what its name says")
    unrecorded = {
        "raw": {*usual},
        "y4m": {"matrix"} if format.name == "yuv420p" else {"matrix", "siting"},
        "mov": {"range", "siting"},
        "mkv": {"range"} if to.codec == "prores" else set(),
    }.get(to.type, set()) - {fact for fact in ("matrix", "range", "siting") if not bears_on(fact, format)}
    if odd := [option(video, fact) for fact in usual if fact in unrecorded and getattr(video, fact) != usual[fact]]:
        remedy = "; --to-range limited converts the range" if "--range full" in odd else ""
        yield Difference(f"the output cannot record {' '.join(odd)}, so say so when reading it{remedy}")
    tagged_rate = source.origins["rate"] == "tagged" and source.kind != "pattern" and not source.variable_rate
    if to.type == "raw" and tagged_rate and video.rate != (named.rate or 25):
        yield Difference(f"the output cannot record {option(video, 'rate')}", True)
    if to.type in STILL_TYPES and source.interlaced:
        yield Difference("the source is interlaced, and a still holds both fields, woven", True)


def bears_on(fact: str, format: VideoFormat) -> bool:
    """Whether frames of this layout have a matrix, range or siting."""
    ranged = ("4:2:0", "4:2:2", "4:4:4", "grey")
    return format.sampling in {"siting": ranged[:2], "matrix": ranged[:3], "range": ranged}[fact]


def option(video: Description, fact: str) -> str:
    """As it is typed."""
    value = getattr(video, fact)
    if fact == "aspect":
        value = f"{value.numerator}:{value.denominator}"
    elif fact == "field_order":
        value = next(word for word, order in FIELD_ORDERS.items() if order == value)
    return f"--{fact.replace('_', '-')} {value}"


def differences(source: Description, to: Destination) -> list[Difference]:
    return [*_left_behind(source, to), *_in_the_samples(source, to), *_unrecorded(source, to)]


def assumptions(source: Description, to: Destination) -> list[str]:
    """What the source does not say and the output depends on, as options."""
    video, frames = to.video, to.through or to.video.format
    layouts = (source.frame_format, frames, video.format)
    recoded = len({each.sampling == "RGB" for each in layouts}) > 1 or video.matrix != source.matrix
    needed = {
        "matrix": recoded or to.codec,
        "range": recoded or to.codec or video.range != source.range or frames.depth != source.format.depth,
        "siting": len({each.sampling for each in layouts}) > 1 or to.codec,
    }
    if source.is_rgb:
        needed |= {fact: False for fact in ("matrix", "range") if getattr(video, fact) != getattr(source, fact)}
        needed |= {fact: False for fact in ("matrix", "range") if getattr(to.options, fact)}
    facts = [fact for fact in needed if needed[fact] and any(bears_on(fact, each) for each in layouts)]
    facts += ["rate"] if to.codec or to.type == "y4m" else []
    return [option(source, fact) for fact in facts if source.origins[fact] == "assumed"]


def watched(frames: Iterable[Frame], source: Description, to: Destination) -> Iterator[Frame]:
    """Warns of a variable rate that shows only as frames come: in a pipe, or in a long file with no index."""
    unwarned, start = not (to.codec or source.variable_rate), None
    for frame in frames:
        if unwarned and frame.time is not None:
            lateness = frame.time * source.rate - frame.number
            start = lateness if start is None else start
            if not (unwarned := abs(lateness - start) < Fraction(1, 2)):
                spacing = _EVENLY_SPACED.format(float(source.rate))
                warnings.warn(f"{to.holder} has no variable rate: {spacing}", stacklevel=1)
        yield frame
