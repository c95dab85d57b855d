"""The posts of a line from those that its tasks name, and whether a two-sided sheet shows today's line."""

from difflib import get_close_matches

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.tasks.task_table import TaskTable
from pipeline.formats.spreadsheets.words.posts import SIDES, posts_in, says_sides
from pipeline.formats.spreadsheets.words.vocabulary import is_word
from pipeline.formats.syntax import SourceMapping


def settle_posts(document: SourceMapping, table: TaskTable, reading: Reading) -> None:
    tasks, header = document["tasks"], table.header
    texts = {table.cell(row, "posts").text for row in table.rows}
    names_people = any(is_word(header.heading(k), "operator") for k in header.ignored)
    is_staffed = names_people or all("post" in task for task in tasks)
    is_today = says_sides(texts) and is_staffed and all("station" in task for task in tasks)
    is_today = is_today and header.has("station") and "station" not in reading.columns
    for task in tasks:
        if (post := task.pop("post", None)) and not is_today:
            task["posts"] = [post]
    if is_today and not reading.keeps_today:
        reading.account.shows_today = True
        keeping = header.option_for("station", header.columns["station"][0])
        reading.note(f"its stations are today's line, and no pins; {keeping} keeps them")
        for task in tasks:
            del task["station"]
    if "posts" in document:
        _spell_as_listed(document)
    else:
        _list_posts(document, table, reading, has_sides=says_sides(texts))
    if any(is_word(text, "either side") and text[0] in "bB" for text in texts):
        reading.warnings.append("a task for both sides is taken as one that either side may do, by one person")


def _spell_as_listed(document: SourceMapping) -> None:
    listed = {posts[0].casefold(): name for name in document["posts"] if (posts := posts_in(name))}
    for task in (task for task in document["tasks"] if "posts" in task):
        task["posts"] = [own if own in document["posts"] else listed.get(own.casefold(), own) for own in task["posts"]]


def _list_posts(document: SourceMapping, table: TaskTable, reading: Reading, has_sides: bool) -> None:
    first_at = {post: task.line for task in reversed(document["tasks"]) for post in task.get("posts", ())}
    named = list(dict.fromkeys(post for task in document["tasks"] for post in task.get("posts", ())))
    if has_sides or set(named).intersection(SIDES):
        named = list(dict.fromkeys([*SIDES, *named]))
    for place, post in enumerate(named):
        if post not in SIDES and (alike := get_close_matches(post.casefold(), named[:place], 1, 0.7)):
            cause = f"{post!r} is taken as a post of its own, with its own person; did you mean {alike[0]!r}?"
            reading.warnings.append(f"{first_at[post]}: {cause}")
    if named:
        document.add("posts", named, table.grid.place(max(0, table.header.row)))
        reading.note(f"a station has a person at each of these posts, as far as it needs them: {', '.join(named)}")
