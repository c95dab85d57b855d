"""The sheet and the Line tab in Chromium, with real key presses."""

import io
from datetime import time

import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

HEAD = [["Cycle time", 60], ["Task", "Description", "Time (s)", "Predecessors"]]
TASKS = [[1, "Base", 22], [2, "Motor", 45, 1], [3, "Switch", 12, 1], [4, "Wire", 30, "2;3"], [5, "Pack", 25, 4]]
CREW = b"""cycle_time: 10
equipment: {press: {cost: 0.5}}
tasks:
  - {id: a, name: Cut, time: 6}
  - {id: b, name: Bend, after: a, modes: [{time: 4, equipment: press}]}
  - {id: c, name: Weld, time: 7, after: b}
operators: [{name: P, pace: 1}, {name: Q, pace: 1}, {name: R, pace: 0.5}, {name: S, pace: 0.8}]
"""


def workbook(sheets, clocks=""):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for (cell,) in sheet[clocks] if clocks else ():
        cell.number_format = "mm:ss"
    book.save(file := io.BytesIO())
    return file.getvalue()


def choose(page, selector, name, content):
    page.set_input_files(selector, {"name": name, "mimeType": "application/octet-stream", "buffer": content})


def opened(page, content, name="line.xlsx"):
    choose(page, "#chooser", name, content)
    expect(page.locator("#name")).to_have_text(name)
    page.click("[data-tab=sheet]")
    expect(cell(page, "A1")).to_be_visible()
    return page.locator("#totals")


def cell(page, address):
    return page.locator(f'td[data-key="{int(address[1:]) - 1},{ord(address[0]) - ord("A")}"]')


def press(page, keys):
    for key in keys:
        page.keyboard.press({"\t": "Tab", "\n": "Enter"}.get(key, key))


def type_at(page, address, keys):
    cell(page, address).click()
    press(page, keys)


def solved(page):
    page.click("[data-tab=line]")
    page.click("#solve")
    for shape in ("straight", "u"):
        expect(page.locator(f"[data-shape={shape}] .distance")).to_contain_text("Optimal")
    return page.locator("[data-shape=straight]")


def after(client, page):
    """Each task's predecessors, by their names, as the server has them."""
    client.id = page.url.partition("#")[2]
    tasks = client.get("view").json()["line"]["tasks"]
    names = {task["id"]: task["name"] or task["id"] for task in tasks}
    return {names[task["id"]]: [names[id] for id in task["after"]] for task in tasks}


def test_a_sum_stays_a_sum_and_a_spare_row_takes_a_task(page):
    rows = [*HEAD, *TASKS, [None, None, 134]]
    totals = opened(page, workbook({"Line": rows}))
    type_at(page, "C4", "40\n")
    expect(totals).to_have_text("5 tasks, 129 s of work")
    page.get_by_label("Row 5").select_option("no task")
    expect(totals).to_have_text("4 tasks, 117 s of work")
    type_at(page, "A9", "6\tLabel\t5\t5\n7\tBox\t8\t6\n8\tTape\t2\t7\n")  # faster than the server answers
    expect(totals).to_have_text("7 tasks, 132 s of work")
    expect(page.locator("td.edited")).to_have_text(
        ["40", "6", "Label", "5", "5", "7", "Box", "8", "6", "8", "Tape", "2", "7"]
    )


def test_links_follow_tasks_that_have_no_ids(page, client):
    text = b"Takt,60\nDescription,Time (s),Predecessors\nBase,22,\nLabel,5,1\nMotor,45,1\nWire,30,3\nPack,25,4\n"
    totals = opened(page, text, "line.csv")
    page.get_by_label("Row 4").select_option("no task")
    expect(totals).to_have_text("4 tasks, 122 s of work")
    assert after(client, page) == {"Base": [], "Motor": ["Base"], "Wire": ["Motor"], "Pack": ["Wire"]}


def test_a_typed_time_is_meant_as_the_others_are_shown(page):
    totals = opened(page, "Nr;Zeit (min);Vorgänger\n1;0,450;\n2;1,250;1\n".encode(), "line.csv")
    type_at(page, "B2", "1.125\n")
    expect(page.locator("#account")).to_contain_text("does 1.125 mean 1,125 or 1125?")
    type_at(page, "B2", "1,125\n")
    expect(totals).to_have_text("2 tasks, 2.375 min of work")
    page.click("[data-tab=files]")
    rows = [["Task", "Time (min)", "After"], [1, time(0, 0, 30)], [2, time(0, 1, 30), 1]]
    totals = opened(page, workbook({"Line": rows}, "B2:B3"))
    type_at(page, "B2", "45\n")
    expect(totals).to_have_text("2 tasks, 2.25 min of work")


def test_a_cycle_is_marked_where_its_arcs_stand(page):
    arcs = [["From", "To"], [1, 2], [2, 3], [3, 2]]
    opened(page, workbook({"Tasks": [["Task", "Time"], [1, 5], [2, 7], [3, 4]], "Precedence": arcs}))
    page.locator("ul.faults button").first.click()
    expect(page.locator("#sheets [aria-pressed=true]")).to_have_text("Precedence")
    expect(cell(page, "B4")).to_have_class("fault")
    expect(cell(page, "B2")).not_to_have_class("fault")


def test_a_block_is_pasted_and_an_edit_that_is_lost_shows_as_unsaved(page):
    totals = opened(page, workbook({"Line": [*HEAD, *TASKS]}))
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", "Box\t20\t4\r\nTape\t3\t5\r\n")
    type_at(page, "A8", "6\n")
    cell(page, "B7").click()
    page.keyboard.press("Control+v")
    expect(totals).to_have_text("6 tasks, 132 s of work")

    page.route("**/api/**", lambda route: route.abort())  # the pulse too, which would take the banner down
    type_at(page, "C3", "30\n")
    expect(cell(page, "C3")).to_have_class("unsaved")
    expect(page.locator("#alert")).to_be_visible()
    expect(totals).to_have_text("6 tasks, 132 s of work")
    page.unroute("**/api/**")
    page.click("#retry")
    expect(totals).to_have_text("6 tasks, 140 s of work")
    for banner in ("#alert", "#unsaved"):
        expect(page.locator(banner)).to_be_hidden()


def test_column_choices_stay_while_the_times_are_unknown(page):
    totals = opened(page, b"Kode,Aufwand,Braucht\n1,5,\n2,7,1\n", "line.csv")
    expect(page.locator("#account")).not_to_contain_text("--")
    page.get_by_label("Column C").select_option("predecessors")
    expect(page.locator("#undo")).to_be_enabled()
    expect(page.get_by_label("Column C")).to_have_value("predecessors")
    page.get_by_label("Column B").select_option("time")
    expect(totals).to_have_text("2 tasks, 12 of work")


@pytest.mark.parametrize("day", ["7.5", "7,5h", "7:30", "7h30"])
def test_a_working_time_is_read_as_people_write_it(page, day):
    opened(page, workbook({"Line": [*HEAD, *TASKS]}))
    page.click("[data-tab=line]")
    page.get_by_label("What is given").select_option("demand")
    press(page, f"540\n{day}\n")
    expect(page.locator("#asked")).to_have_text("Shown for a cycle time of 50 s")
    page.get_by_label("Its value").fill("")
    page.keyboard.type("many\n")
    expect(page.locator("#alert")).to_be_visible()
    expect(page.get_by_label("Its value")).to_have_value("540")


@pytest.mark.long
def test_absence_costs_and_the_assumptions_of_a_simulation(page):
    opened(page, CREW, "line.yaml")
    straight = solved(page)
    expect(straight.locator(".costs")).to_have_text("Cost 2.5 = 2 × 1 for stations + 1 × 0.5 for press")
    expect(straight.locator('.task[data-key="b"]')).to_contain_text("press")
    page.click("#absent summary")
    page.locator('#absent [data-key="P"]').focus()
    page.keyboard.press("Space")
    expect(page.locator("#absent summary")).to_have_text("Absent: P")
    expect(straight.locator(".distance")).not_to_contain_text("Optimal")
    solved(page)
    assert "P" not in straight.locator(".chart").inner_text().split()
    straight.get_by_text("Simulate").click()
    expect(straight.locator(".assumptions")).to_contain_text("buffer")


def test_todays_line_is_loaded_repaired_and_searched(page):
    opened(page, workbook({"Line": [*HEAD, *TASKS]}))
    page.click("[data-tab=line]")
    choose(page, "#today", "today.csv", b"Task,Station\n1,1\n2,1\n3,2\n4,3\n5,3\n")
    straight = page.locator("[data-shape=straight]")
    expect(straight.locator(".faults")).to_contain_text("station 1 has a load of 67")
    straight.get_by_text("Repair").click()
    expect(straight.locator(".changes li")).to_have_text("2 Motor: station 1 → station 2")
    straight.get_by_role("button", name="Before", exact=True).click()
    expect(straight.locator(".station").first.locator(".task")).to_have_count(2)
    straight.get_by_role("button", name="Now").click()
    expect(straight.locator(".station").first.locator(".task")).to_have_count(1)
    page.focus("#search")
    page.keyboard.type("wir")
    expect(page.locator("#found")).to_have_text("1 of 1")
    expect(page.locator("#inspector")).to_contain_text("Wire")


@pytest.mark.long
def test_rounds_in_a_cell_follow_the_sheet_and_open_their_sheets(page):
    tasks = [["Task", "Description", "Time (s)", "Manual time (s)"], [1, "<b>Press</b>", 50, 10], [2, "Pack", 20, 20]]
    opened(page, workbook({"Tasks": [["Cycle time", 60], *tasks]}))
    page.click("[data-tab=line]")
    page.click("#find-rounds")
    expect(page.locator("#rounds")).to_contain_text("1 operator, optimal", timeout=50_000)
    with page.expect_popup() as sheets:
        page.click("#rounds a")
    expect(sheets.value.locator("#chart-combination-1-1")).to_contain_text("<b>Press</b>")
    page.click("[data-tab=sheet]")
    type_at(page, "D3", "45\n")
    page.click("[data-tab=line]")
    expect(page.locator("#rounds")).to_be_hidden()
