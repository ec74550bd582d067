"""What is loaded for a SQLAlchemy or SQLModel class can be saved, and found by its stored names."""

from datetime import date
from typing import Annotated

import pytest
import sqlalchemy
import sqlmodel
from sqlalchemy.orm import DeclarativeBase, Mapped, MappedAsDataclass, Session, mapped_column

from wherein import StoredAs, dump, fields
from wherein.integrations.sqlalchemy import compile
from wherein.schema.loading import loader
from wherein.schema.models import root_type


class Base(DeclarativeBase):
    pass


class Plain(Base):
    __tablename__ = "plain"
    author: Mapped[Annotated[str, StoredAs("owner")]] = mapped_column(primary_key=True)
    day: Mapped[date | None]
    views: Mapped[int] = mapped_column(default=0)


class AsDataclass(MappedAsDataclass, Base):
    __tablename__ = "as_dataclass"
    author: Mapped[Annotated[str, StoredAs("owner")]] = mapped_column(primary_key=True)
    day: Mapped[date | None]
    views: Mapped[int] = mapped_column(default=0)


class LoadedNote(sqlmodel.SQLModel, table=True):
    author: Annotated[str, StoredAs("owner")] = sqlmodel.Field(primary_key=True)
    day: date | None
    views: int = 0


@pytest.mark.parametrize("cls", [Plain, AsDataclass, LoadedNote])
def test_a_loaded_row_can_be_saved_and_found(cls):
    engine = sqlalchemy.create_engine("sqlite://")
    cls.__table__.create(engine)
    stored = {"owner": "ada", "day": "2024-01-31"}
    row = loader(root_type(cls))(stored)
    assert (row.day, row.views) == (date(2024, 1, 31), 0)
    with Session(engine) as session:
        session.add(row)
        session.commit()
        found = session.scalars(sqlalchemy.select(cls).where(compile(fields(cls).author == "ada", cls))).one()
        assert dump(found) == {**stored, "views": 0}
    engine.dispose()
