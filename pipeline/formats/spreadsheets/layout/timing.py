"""The habits that find the columns of a line for a large product: the tasks' posts, and their positions along it."""

from pipeline.formats.spreadsheets.beside.pair_times import says_walks
from pipeline.formats.spreadsheets.layout.evidence import Evidence
from pipeline.formats.spreadsheets.words.posts import says_sides
from pipeline.formats.spreadsheets.words.vocabulary import is_word


def take_posts(evidence: Evidence) -> None:
    """`Side` may hold the legs of a U, and `Post` a station, so the cells decide unless the heading is ours."""
    header = evidence.header
    headed = [k for k in header.ignored if is_word(header.heading(k), "posts")]
    ours = "posts" if evidence.needed == "time" else "post"
    for column in [*(k for k in headed if header.heading(k) == ours), *header.columns.get("side", ()), *headed]:
        texts = (evidence.grid.cell(row, column).text for row in evidence.rows)
        if header.heading(column) == ours or says_sides(texts):
            if column == header.column("side"):
                del header.columns["side"]
            header.assign("posts", column)
            return


def take_position(evidence: Evidence) -> None:
    """A position may as well be a part's number, so it needs the times between positions, or our heading."""
    header = evidence.header
    has_walks = any(says_walks(grid) for grid in evidence.apart)
    for column in (k for k in header.ignored if is_word(header.heading(k), "position")):
        if has_walks or (header.heading(column) == "position" and "predecessors" in header.headings):
            header.assign("position", column)
        elif header.has("posts"):
            evidence.notes.append(
                f"walking along the product is not counted; for that, add a sheet 'Walking' with the times between "
                f"the positions in {header.shown(column)}"
            )
        return
