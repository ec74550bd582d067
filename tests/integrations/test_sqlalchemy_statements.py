"""The expression inside real statements: Core and ORM, the statement cache, drivers and plans."""

import asyncio
import pickle
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import Any, TypedDict
from uuid import UUID

import pytest
import sqlalchemy as sa
from sqlalchemy import orm
from sqlalchemy.dialects import mssql, mysql, oracle, postgresql
from sqlalchemy.ext.asyncio import AsyncSession, create_async_engine
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import Mapped, mapped_column

import wherein.integrations.sqlalchemy
from tests.engines.sqlalchemy import DATABASES, JSON, created
from wherein import (
    EVERYTHING,
    NOTHING,
    F,
    FilterError,
    Layout,
    UnsupportedError,
    layout_for,
    select,
    split,
)
from wherein.errors import MisuseError, UnknownFieldError
from wherein.integrations.sqlalchemy import compile
from wherein.testing.dataset_models import modelled
from wherein.testing.generated import generated


class Base(orm.DeclarativeBase):
    pass


class Shop(Base):
    __tablename__ = "shops"
    id: Mapped[int] = mapped_column(primary_key=True)
    city: Mapped[str] = mapped_column(sa.String(20))
    items: Mapped[list["Item"]] = orm.relationship(back_populates="shop", order_by="Item.id")


class Item(Base):
    __tablename__ = "items"
    id: Mapped[int] = mapped_column(primary_key=True)
    tenant: Mapped[str] = mapped_column("tenant_name", sa.String(20), index=True)
    stock: Mapped[int | None] = mapped_column(sa.Integer, index=True)
    price: Mapped[Decimal] = mapped_column(sa.Numeric(10, 2), index=True)
    weight: Mapped[float] = mapped_column(sa.Float, index=True)
    made: Mapped[datetime] = mapped_column(sa.DateTime(timezone=True), index=True)
    day: Mapped[date] = mapped_column(index=True)
    key: Mapped[UUID] = mapped_column(index=True)
    state: Mapped[str] = mapped_column(sa.Enum("new", "sold", name="state"), index=True)
    rare: Mapped[bool] = mapped_column(index=True)
    extra: Mapped[dict[str, Any]] = mapped_column(JSON)
    shop_id: Mapped[int] = mapped_column(sa.ForeignKey("shops.id"))
    shop: Mapped[Shop] = orm.relationship(back_populates="items")
    doubled: Mapped[int | None] = orm.column_property(stock + stock)

    @hybrid_property
    def spare(self):
        return self.id - 1


def item(n):
    made = datetime(2024, 1, 1, tzinfo=UTC) + timedelta(days=n)
    return {
        **{"id": n, "tenant": f"t{n % 2}" if n < 7 else f"u{n}", "stock": None if n == 3 else n, "shop_id": 1 + n // 4},
        **{"price": n + Decimal("0.99"), "weight": n / 10, "made": made, "day": made.date(), "key": UUID(int=n)},
        **{"state": "sold" if n == 2 else "new", "rare": n == 2, "extra": {"n": n, "tags": [f"g{n % 3}"], "%:é": n}},
    }


def fill(session, count=6):
    session.execute(sa.insert(Shop), [{"id": n, "city": f"c{n}"} for n in range(1, 3 + count // 4)])
    session.execute(sa.insert(Item), [item(n) for n in range(1, count + 1)])
    session.commit()


@pytest.fixture(scope="module", params=DATABASES)
def engine(request, engines):
    engine = engines.start("sqlalchemy")(request.param)
    with created(engine, Base.metadata):
        with orm.Session(engine) as session:
            fill(session)
        yield engine


@pytest.fixture
def session(engine):
    with orm.Session(engine) as opened:
        yield opened


def ids(session, statement):
    return sorted(session.scalars(statement))


def found(session, expression):
    return ids(session, sa.select(Item.id).where(expression))


ON_EVERY_TYPE = [
    (F.tenant == "t1", [1, 3, 5]),
    (F.tenant.in_(["t0", "T1"]) & F.tenant.startswith("t"), [2, 4, 6]),
    (F.stock.not_in([1, 2, 7.4, 2**40]), [3, 4, 5, 6]),
    (F.price.in_([1.99, 2.99]) | (F.price > 6), [1, 2, 6]),
    (F.weight.in_([0.1, 0.3]), [1, 3]),
    (F.made.during(date(2024, 1, 3), date(2024, 1, 4)), [2, 3]),
    (F.day.in_([date(2024, 1, 2), date(2024, 1, 3)]), [1, 2]),
    (F.key.in_([UUID(int=1), UUID(int=2)]) & (F.key != UUID(int=1)), [2]),
    (F.state.in_(["new", "sold"]) & (F.state != "new") & (F.rare == True), [2]),
    (F.extra.tags.contains("g1") & F.extra.n.in_([1, 2, 3, 4.0, 5, 6]) & (F.extra["%:é"] > 1.5), [4]),
    (F.doubled == 4, [2]),
    (EVERYTHING, [1, 2, 3, 4, 5, 6]),
    (NOTHING, []),
]


def test_a_mapped_class_its_alias_and_a_subquery_go_by_attribute_names(session):
    alias = orm.aliased(Item, name="_e1")
    for f, expected in ON_EVERY_TYPE:
        assert found(session, compile(f, Item)) == expected
        assert ids(session, sa.select(alias.id).where(compile(f, alias))) == expected
    inner = sa.select(Item.id, Item.tenant.label("owner")).subquery()
    assert ids(session, sa.select(inner.c.id).where(compile(F.owner == "t0", inner))) == [2, 4, 6]


def test_a_table_and_its_alias_go_by_column_keys(session):
    for table in (Item.__table__, Item.__table__.alias()):
        assert ids(session, sa.select(table.c.id).where(compile(F.tenant_name == "t0", table))) == [2, 4, 6]
        assert ids(session, sa.select(table.c.id).where(compile(F.n >= 5, table.c.extra))) == [5, 6]


def test_it_combines_and_negates_as_a_boolean_that_is_never_null(session):
    few = compile(F.stock < 3, Item)
    assert found(session, ~few) == found(session, sa.not_(sa.and_(few, Item.id > 0))) == [3, 4, 5, 6]
    assert found(session, ~~few | (Item.id == 6)) == [1, 2, 6]
    assert session.scalars(sa.select(few).order_by(Item.id)).all() == [True, True, False, False, False, False]
    assert session.scalar(sa.select(sa.func.count()).where(few)) == 2


def test_a_column_that_an_outer_join_leaves_empty_is_null(session):
    shops = sa.select(Shop.id).outerjoin(Item, (Item.shop_id == Shop.id) & (Item.id == 1))
    assert ids(session, shops.where(compile(F.tenant != "t1", Item))) == [2, 3]


def test_update_and_delete(session):
    f = (F.extra.n > 4) | (F.extra.tags > "2024-01-01") | (F.extra.tags > 1) | (F.tenant > "2024-01-01")
    loaded = session.get(Item, 5)
    assert session.execute(sa.update(Item).where(compile(f, Item)).values(stock=0)).rowcount == 2
    assert loaded.stock == 0
    assert session.execute(sa.delete(Item).where(compile(F.extra.tags.contains("g0"), Item))).rowcount == 2
    assert found(session, sa.true()) == [1, 2, 4, 5]


def test_a_cached_statement_takes_each_filters_own_values(session):
    def run(n):
        f = F.tenant.in_([f"t{n % 2}", "x"]) & (F.extra.n >= n) & F.id.in_(range(n, 20)) & (F.made > item(0)["made"])
        result = session.connection().execute(sa.select(Item.id).where(compile(f, Item)))
        return sorted(result.scalars()), result.context.cache_hit.name

    def run_on_text(n):
        return found(session, compile(F.tenant == f"t{n}", Item))

    assert [run(1)[0], run(2)[0], run(4)[0], run(1)] == [[1, 3, 5], [2, 4, 6], [4, 6], ([1, 3, 5], "CACHE_HIT")]
    assert [run_on_text(n) for n in (0, 1, 2, 0)] == [[2, 4, 6], [1, 3, 5], [], [2, 4, 6]]
    first, second = (compile((F.tenant == name) & (F.extra.n > len(name)), Item) for name in ("a", "bb"))
    assert first._generate_cache_key() == second._generate_cache_key()


def in_a_lambda(expression):
    return sa.lambda_stmt(lambda: sa.select(Item.id).where(expression))


TENANTS = [("t0", [2, 4, 6]), ("t1", [1, 3, 5]), ("t0", [2, 4, 6]), ("t2", [])]


def tenants(table):
    """Expressions of one shape, each with the items that it selects."""
    for tenant, expected in TENANTS:
        yield compile((F.tenant == tenant) & F.extra.tags.any(lambda tag, name=tenant: tag != name), table), expected


def test_lambda_statements_and_aliases_take_each_filters_own_values(session):
    for expression, expected in tenants(Item):
        assert ids(session, in_a_lambda(expression)) == expected
        guard, alias = orm.with_loader_criteria(Item, expression, include_aliases=True), orm.aliased(Item)
        assert ids(session, sa.select(alias.id).options(guard)) == expected


@pytest.mark.parametrize("load", [orm.selectinload, orm.joinedload, orm.subqueryload, orm.lazyload])
def test_loaders_take_each_filters_own_values(session, load):
    for expression, expected in tenants(Item):
        for options in (
            [load(Shop.items), orm.with_loader_criteria(Item, expression)],
            [load(Shop.items.and_(expression))],
        ):
            session.expunge_all()
            shops = session.scalars(sa.select(Shop).order_by(Shop.id).options(*options)).unique().all()
            assert [each.id for shop in shops for each in shop.items] == expected


def test_compiling_inside_a_cached_lambda_raises_and_never_keeps_the_first_filter(session):
    def guarded(f):
        return sa.select(Item.id).options(orm.with_loader_criteria(Item, lambda cls: compile(f, cls)))

    with pytest.raises((FilterError, sa.exc.InvalidRequestError)):
        ids(session, guarded(F.tenant == "t0"))


def test_relationships_are_refused_and_the_way_out_works(session):
    with pytest.raises(UnsupportedError, match=r"follow a relationship.*has\(\) or any\(\)"):
        compile(F.shop.city == "c1", Item)
    assert found(session, Item.shop.has(compile(F.city == "c1", Shop))) == [1, 2, 3]
    assert ids(session, sa.select(Shop.id).where(Shop.items.any(compile(F.extra.n > 4, Item)))) == [2]
    joined = sa.select(Item.id).join(Shop).where(compile(F.city == "c2", Item, columns={"city": Shop.city}))
    assert ids(session, joined) == [4, 5, 6]


def test_split_leaves_what_is_refused_to_the_instances(session):
    f = (F.tenant == "t0") & (F.shop.city == "c2") & (F.spare > 3)
    pushed, rest = split(f, wherein.integrations.sqlalchemy, table=Item, dialect=session.bind)
    assert pushed == (F.tenant == "t0")
    assert [each.id for each in select(rest, session.scalars(sa.select(Item).where(compile(pushed, Item))))] == [6]
    assert found(session, compile(F.spare > 3, Item, columns={"spare": Item.spare})) == [5, 6]


def test_it_can_be_printed_inlined_and_pickled(session):
    for f, expected in ON_EVERY_TYPE:
        statement = sa.select(Item.id).where(compile(f, Item))
        assert str(statement).startswith("SELECT items.id")
        inlined = str(statement.compile(session.bind, compile_kwargs={"literal_binds": True}))
        assert sorted(session.connection().exec_driver_sql(inlined, ()).scalars()) == expected
    table = sa.table("items", sa.column("id", sa.Integer))
    statement = pickle.loads(pickle.dumps(sa.select(table).where(compile(F.id.in_([1, 2]), table))))
    assert ids(session, statement) == [1, 2]


def test_a_layouts_expression_is_never_null(engine):
    data = modelled(generated(0, 0, None, True))
    layout = Layout(data.model, "postgres", **data.options)
    table = sa.Table("trusted_types", sa.MetaData(), sa.Column("payload", JSON))
    cases = [case for case in data.dataset._cases if not any(map(data.mismatches, case.uses))][::3]
    with created(engine, table.metadata), engine.begin() as connection:
        connection.execute(table.insert(), [{"payload": layout.encode(each)} for each in data.dataset.documents])
        for case in cases:
            others = ~compile(case.filter, table.c.payload, layout=layout, dialect=engine)
            count = connection.scalar(sa.select(sa.func.count()).select_from(table).where(others))
            assert count == len(data.dataset.documents) - len(case.rows), case.filter
    assert len(cases) > 30


def plan(connection, statement):
    """The plan of the statement as it is really sent, with its parameters."""
    explain = "EXPLAIN QUERY PLAN " if connection.dialect.name == "sqlite" else "EXPLAIN "
    plans = []

    @sa.event.listens_for(connection, "before_cursor_execute", once=True)
    def record(connection, cursor, sql, parameters, context, many):
        cursor.execute(explain + sql, parameters)
        # MariaDB lists the indexes that it could use before the one that it does.
        plans.extend(f"{row[3]} {row[5]}" if "mariadb" in connection.dialect.name else row[-1] for row in cursor)

    connection.execute(statement).all()
    return "\n".join(plans)


def test_indexes_on_ordinary_columns_are_used(engine):
    filters = {
        "tenant_name": [F.tenant == "u50", F.tenant.in_(["u50", "u60"]), F.tenant.startswith("u50")],
        "stock": [F.stock == 5, F.stock.in_([5, 7.4]), F.stock.between(5.5, 9.0), F.stock == None],
        "price": [F.price == 5.99, F.price < 3],
        "weight": [F.weight == 0.5, F.weight.between(0.1, 0.3)],
        "made": [F.made.during(date(2024, 2, 1))],
        "day": [F.day == date(2024, 2, 1), F.day < date(2024, 1, 5)],
        "key": [F.key == UUID(int=9)],
        "state": [F.state == "sold", F.state.startswith("s")],
        "rare": [F.rare == True],
    }
    with engine.connect() as connection:
        orm.Session(connection).execute(sa.insert(Item), [item(n) | {"shop_id": 1} for n in range(7, 2000)])
        if engine.dialect.name == "postgresql":
            connection.exec_driver_sql("ANALYZE items")
        for column, tests in filters.items():
            for f in tests:
                shown = plan(connection, sa.select(Item.extra).where(compile(f, Item)))
                assert f"ix_items_{column}" in shown, (f, shown)
        connection.rollback()


def test_a_layouts_documents_can_lie_under_a_root(engine):
    layout = layout_for(TypedDict("Note", {"day": date, "labels": dict[str, str]}), "postgres", root="note")
    notes = [{"day": date(2024, 1, day), "labels": {"app.io/env": env}} for day, env in [(1, "a"), (2, "a"), (3, "b")]]
    table = sa.Table("rooted", sa.MetaData(), sa.Column("payload", JSON))
    where = compile((F.day > date(2024, 1, 1)) & (F.labels["app.io/env"] == "a"), table.c.payload, layout=layout)
    with created(engine, table.metadata), engine.begin() as connection:
        connection.execute(table.insert(), [{"payload": {"note": layout.encode(note)}} for note in notes])
        assert [layout.load(row["note"]) for row in connection.scalars(table.select().where(where))] == notes[1:2]


@pytest.mark.parametrize("format", [1, 2])
@pytest.mark.parametrize("database", [name for name in DATABASES if name != "mariadb"])
def test_a_layouts_indexes_are_used(engines, database, format):
    engine = engines.start("sqlalchemy")(database)
    layout = layout_for(Item, database, format=format, only=["tenant", "made"])
    table = sa.Table("indexed", sa.MetaData(), sa.Column("payload", JSON))
    with created(engine, table.metadata), engine.begin() as connection:
        connection.execute(table.insert(), [{"payload": layout.encode(item(n))} for n in range(1000)])
        for statement in [*layout.setup(table="indexed"), "ANALYZE indexed" if database == "postgres" else "ANALYZE"]:
            connection.exec_driver_sql(statement)
        for name, f in (("tenant", F.tenant == "u50"), ("made", F.made.during(date(2024, 2, 1)))):
            assert f"indexed_{name}" in plan(
                connection, table.select().where(compile(f, table.c.payload, layout=layout))
            )


@pytest.mark.skipif("postgres" not in DATABASES, reason="set WHEREIN_ENGINES=all to run it")
def test_postgres_uses_the_indexes_of_arrays_and_of_char(engines):
    engine = engines.start("sqlalchemy")("postgres")
    columns = [sa.Column("tags", sa.ARRAY(sa.String(9))), sa.Column("code", sa.CHAR(4), index=True)]
    table = sa.Table("tagged", sa.MetaData(), *columns, sa.Index("ix_tagged_tags", "tags", postgresql_using="gin"))
    with created(engine, table.metadata), engine.begin() as connection:
        connection.exec_driver_sql("SET LOCAL enable_seqscan = off")
        for name, f in (("tags", F.tags.contains("a")), ("code", F.code == "abcd")):
            shown = plan(connection, table.select().where(compile(f, table)))
            assert f"ix_tagged_{name}" in shown
            assert ("&&" if name == "tags" else "bpchar") in shown


def test_other_drivers(engine, tmp_path):
    def check(session):
        for f, expected in ON_EVERY_TYPE * 2:
            assert found(session, compile(f, Item)) == expected, f

    async def check_async(url, *, empty=False):
        other = create_async_engine(url)
        async with AsyncSession(other) as session:
            if empty:
                await session.run_sync(lambda opened: (Base.metadata.create_all(opened.connection()), fill(opened)))
            await session.run_sync(check)
        await other.dispose()

    def check_sync(driver):
        other = sa.create_engine(engine.url.set(drivername=driver), poolclass=sa.NullPool)
        before_connecting = compile(F.key == UUID(int=1), Item, dialect=other)
        with orm.Session(other) as session:
            assert session.scalars(sa.select(Item.key).where(before_connecting)).all() == [UUID(int=1)]
            check(session)

    if engine.dialect.name == "sqlite":
        asyncio.run(check_async(f"sqlite+aiosqlite:///{tmp_path / 'items.db'}", empty=True))
    elif engine.dialect.name == "postgresql":
        asyncio.run(check_async(engine.url.set(drivername="postgresql+asyncpg")))
        asyncio.run(check_async(engine.url))
        check_sync("postgresql+psycopg2")
    else:
        asyncio.run(check_async(engine.url.set(drivername="mariadb+aiomysql")))
        check_sync("mysql+pymysql")


@pytest.mark.parametrize("module", [mssql, oracle, mysql])
def test_another_dialect_is_an_error(module):
    with pytest.raises(FilterError, match=f"not on '{module.dialect.name}'"):
        sa.select(Item.id).where(compile(F.id == 1, Item)).compile(dialect=module.dialect())
    with pytest.raises(FilterError, match=f"not on '{module.dialect.name}'"):
        compile(F.id == 1, Item, dialect=module.dialect.name)


def test_what_one_database_refuses_raises_only_there():
    expression = compile(F.tags.contains(1), sa.table("t", sa.column("tags", sa.ARRAY(sa.Integer))))
    assert "t.tags &&" in str(expression.compile(dialect=postgresql.dialect()))
    with pytest.raises(UnsupportedError, match="ARRAY on SQLite"):
        expression.compile(sa.create_engine("sqlite://"))
    with pytest.raises(MisuseError, match="for PostgreSQL, but runs on SQLite"):
        compile(F.id == 1, Item, dialect="postgresql").compile(sa.create_engine("sqlite://"))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: compile(F.tenant_name == "a", Item), UnknownFieldError, "Item has no column 'tenant_name'.*'tenant'"),
        (lambda: compile(F.metadata == "a", Item), UnknownFieldError, "Item has no column 'metadata'"),
        (lambda: compile(F.keys == 1, Item.__table__), UnknownFieldError, "has no column 'keys'.*'key'"),
        (lambda: compile(F.spare == 1, Item), UnsupportedError, "not a column.*columns="),
        (lambda: compile(F.id == 1, "items"), MisuseError, "The table is a Table"),
        (lambda: compile(F.id == 1, Item()), MisuseError, "The table is a Table"),
        (lambda: compile(F.id == 1, sa.select(Item)), MisuseError, "a subquery"),
        (lambda: compile(F.id == 1, Item.tenant), MisuseError, "Only a JSON column"),
        (lambda: compile(F.id == 1, Item.shop), MisuseError, "Only a JSON column"),
        (lambda: compile(F.id == 1, Item, columns={"a": "id"}), MisuseError, "needs a column"),
        (lambda: compile(F.id == 1, Item, dialect=3), MisuseError, "dialect= takes"),
        (lambda: compile(F.id == 1, Item, layout=Layout(Shop, "sqlite")), MisuseError, "pass the JSON column"),
        (lambda: compile(F.id == 1, Item.extra, layout=Layout(Shop, "chroma")), MisuseError, "'postgres' or 'sqlite'"),
        (lambda: compile(Item.id == 1, Item), TypeError, "Expected a filter"),
    ],
)
def test_mistakes_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
