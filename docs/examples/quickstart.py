"""Store documents in SQLite through a layout, and filter them. This needs nothing but wherein."""

import json
import sqlite3
from dataclasses import dataclass
from datetime import date

from wherein import fields, layout_for


@dataclass
class Product:
    title: str
    price: float
    added: date
    brand: str | None = None


products = layout_for(Product, "sqlite")
catalogue = [
    Product("Oak stool", 45, date(2031, 3, 1), "Birchwood"),
    Product("Pine shelf", 30, date(2031, 2, 14)),
    Product("Steel lamp", 25, date(2031, 1, 20), "Acme"),
    Product("Walnut desk", 400, date(2030, 6, 5), "Birchwood"),
]

db = sqlite3.connect(":memory:")
db.execute("CREATE TABLE products (payload TEXT)")
for statement in products.setup(table="products"):
    db.execute(statement)
db.executemany("INSERT INTO products VALUES (?)", [[json.dumps(products.encode(p))] for p in catalogue])

F = fields(Product)
wanted = (F.price < 50) & (F.added >= date(2031, 1, 1)) & (F.brand != "Acme")
where, parameters = products.compile(wanted)
rows = db.execute(f"SELECT payload FROM products WHERE {where}", parameters)

print("The filter:", wanted)
print("The SQL:", where, parameters)
print("The rows:", sorted(products.load(payload).title for (payload,) in rows))
print("The dict:", wanted.to_dict())
