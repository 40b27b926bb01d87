"""Follows each guide through the workbench, by the words that it tells its reader to click.

A walk takes the guide's pictures on its way, and fails where a label has changed.
"""

from pathlib import Path

SHEETS = Path(__file__).resolve().parents[1] / "guides" / "sheets"
SEED = "4 8 15 16 23 42"


class Visit:
    """A browser's tab on the workbench, and the folder for its pictures."""

    def __init__(self, page, address, pictures):
        self.page, self.address, self.pictures = page, address, pictures

    def start(self, sheet):
        """Begin a project with this sheet of answers."""
        self.page.goto(self.address)
        with self.page.expect_navigation():
            self.page.get_by_label("Choose a file").set_input_files(SHEETS / sheet)
        self._settle()

    def click(self, words):
        """Press the button or follow the link, and wait for the next page."""
        found = self.page.get_by_role("button", name=words)
        with self.page.expect_navigation():
            found.or_(self.page.get_by_role("link", name=words)).first.click()
        self._settle()

    def unfold(self, words):
        """Open a folded part of the page, unless it is open."""
        summary = self.page.locator("summary", has_text=words).first
        if not summary.evaluate("one => one.parentElement.open"):
            summary.click()

    def field(self, label):
        """The visible control with this label."""
        return self.page.get_by_label(label).locator("visible=true").first

    def roles(self, roles):
        """Give columns their roles, from a dict of heading and role."""
        for heading, role in roles.items():
            with self.page.expect_navigation():
                menu = self.field(f"Role of {heading}")
                menu.dispatch_event("pointerdown")
                menu.select_option(label=role)
            self._settle()

    def seats_from(self, sheet):
        """Go on from the answers, and take the seats from a second file."""
        self.click("Next: seats and rules")
        self.unfold("Or take the seats from a second file")
        self.field("File with the seats").set_input_files(SHEETS / sheet)
        self.click("Use this file")

    def publish(self):
        """Publish the chances."""
        self.field("Where the seed will come from").fill("Saturday's six lottery numbers")
        self.click("Publish and lock")

    def draw(self):
        """Make the real draw."""
        self.click("Next: the draw")
        self.field("The public seed").fill(SEED)
        self.field("The seed once more").fill(SEED)
        self.click("Make the real draw")

    def picture(self, name, top, bottom):
        """Save the strip of the page from one element down to another."""
        self.page.evaluate("document.activeElement.blur(), scrollTo(0, 0)")
        first, last = (self.page.locator(one).first.bounding_box() for one in (top, bottom))
        y = max(first["y"] - 12, 0)
        width, height = self.page.viewport_size["width"], last["y"] + last["height"] + 6 - y
        strip = {"x": 0, "y": y, "width": width, "height": height}
        self.page.screenshot(path=self.pictures / f"{name}.png", clip=strip, full_page=True)

    def _settle(self):
        self.page.wait_for_url(lambda address: "/waiting/" not in address)


def example(visit):
    """The picture of the README."""
    visit.page.goto(visit.address)
    visit.click("Open project week")
    visit.click("Next: seats and rules")
    visit.picture("workbench", "body", ".demand")


def project_week(visit):
    """docs/guides/project-week.md"""
    visit.start("pupils.csv")
    visit.roles({"Class": "Group, such as a class"})
    visit.picture("answers", "#people", ".sheet")
    visit.seats_from("workshops.csv")
    visit.click("+ Limit by group")
    for group in ("5a", "5b", "6a"):
        visit.field(group).check()
    visit.field("Most people from one group").fill("2")
    visit.click("Save")
    visit.field("People who get none of their choices").select_option("last")
    visit.unfold("Several seats for each person")
    visit.field("Time slots").fill("Mon\nTue\nWed")
    visit.click("Save and go on")
    visit.click("Next: choose a method")
    visit.page.get_by_role("radio", name="Priority first").check()
    visit.click("Use this method")
    visit.publish()
    visit.draw()
    visit.picture("timetables", "h2:text('Who got what')", "#results ~ * tbody tr:nth-child(4)")


def theses(visit):
    """docs/guides/theses.md, and then after-the-draw.md"""
    visit.start("students.csv")
    visit.roles({"Number": "Names or ids", "Name": "Show in results", "Email": "Show in results"})
    visit.seats_from("topics.csv")
    visit.unfold("Your file with the seats")
    visit.roles({"Room": "Show in results"})
    visit.unfold("Goals, and more")
    visit.field("Goals: number 1").select_option(label="Give a seat to as many people as possible")
    visit.click("Save and go on")
    visit.field("People with better marks").check()
    visit.field("Column with the marks").select_option(label="Mark")
    visit.click("Save who comes first")
    visit.field("The error in a mark is").select_option("normal")
    visit.field("Typical distance, in points").fill("3")
    visit.click("Save and go on")
    visit.picture("methods", "h1", ".bars")
    visit.click("Use this method")
    visit.picture("odds", "#people", ".people")
    visit.publish()
    visit.picture("announcement", "#publish", "#announcement")
    visit.draw()
    visit.click("Next: changes after the draw")
    visit.click("Leaves")
    visit.page.get_by_label("Who", exact=True).fill("007")
    visit.click("See who would move")
    visit.picture("change", "h1", ".buttons")
    visit.click("Confirm and record")


def admissions(visit):
    """docs/guides/admissions.md"""
    visit.start("applications.csv")
    visit.roles({"Family": "Team or family", "Low income": "Group, such as a class"})
    visit.roles({"Sibling at": "Has priority at"})
    visit.seats_from("schools.csv")
    visit.click("+ Reserved seats")
    visit.field("Low income").check()
    visit.field("Seats on which it comes first").fill("25%")
    visit.click("Save")
    visit.picture("rules", "#rules", "nav[aria-label='Add a rule']")
    visit.click("Save and go on")
    visit.click("Next: choose a method")
    visit.click("Use this method")
    visit.publish()
    visit.draw()


def electives(visit):
    """docs/guides/electives.md"""
    visit.start("wishes.csv")
    visit.roles({"Courses wanted": "Seats wanted"})
    visit.seats_from("courses.csv")
    visit.unfold("Your file with the seats")
    visit.roles({"Time": "Never two of the same"})
    visit.click("Save and go on")
    visit.click("Next: choose a method")
    visit.page.get_by_role("radio", name="Priority first").check()
    visit.click("Use this method")
    visit.publish()
    visit.draw()
    visit.picture("electives", "h2:text('Who got what')", "#results ~ * tbody")


WALKS = (example, project_week, theses, admissions, electives)
