"""Filters on `models.awkward`. The tests run this file with the generated module, and with the plugin in its place."""

from datetime import date

from models.awkward import Action, Book, Click, Folder, Hero, Item, ItemPage, Named, Page, Row, State
from models.awkward_fields import fields

from wherein import Filter

item, book, folder, action = fields(Item), fields(Book), fields(Folder), fields(Action)

items: Filter[Item] = (item.sku == "a") & (item.digits > 3) & (item.size >= Item.Size.SMALL) & item.tags.contains("a")
books: Filter[Book] = items & (book.author == "Ada") & (book.sku != "b")
pages: Filter[ItemPage] = (fields(ItemPage).first.sku == "a") & (fields(ItemPage).number > 1)
any_page: Filter[Page[int]] = fields(Page[int]).number > 1
folders: list[Filter[Folder]] = [
    (folder.date > date(2024, 1, 1)) & folder.str.startswith("a") & folder.any & (folder.state == State.OPEN),
    folder.parent.parent.children.any(lambda child: child.any & (child.typing == "one")),
    (folder.parent == None) | folder.owners["eu"]["admin"].contains("ada"),
]
rows: Filter[Row] = (fields(Row).weight > 1) & (fields(Row)._typing == 1) & (fields(Named).name == "a")
actions: Filter[Action] = action.kind.in_(["click", "Scroll"]) & (action.user_name == "a") & (action.button != None)
heroes: Filter[Hero] = (fields(Hero).id != None) & fields(Hero).name.startswith("A")


def use(f: Filter) -> None: ...


def mistakes() -> None:
    use(item.SKU == "a")  # flagged
    use(item.author == "Ada")  # flagged
    use(item.digits == "3")  # flagged
    use(item.tags.contains(1))  # flagged
    use(fields(ItemPage).first.skew == "a")  # flagged
    use(folder.date > "2024-01-01")  # flagged
    use(folder.str == 1)  # flagged
    use(folder.state == "open")  # flagged
    use(folder.parent.parent.children.any(lambda child: child.dat == 1))  # flagged
    use(folder.owners["eu"]["admin"].contains(1))  # flagged
    use(fields(Named).weight > 1)  # flagged
    use(action.kind == "scroll")  # flagged
    use(fields(Click).button == "left")  # flagged
    use(fields(Hero).nmae == "A")  # flagged
