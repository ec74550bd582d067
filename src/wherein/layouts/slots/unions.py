"""A union of models, stored as one object with the fields of all members. A field is null where the member lacks it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from wherein.compiler.negations import FilterLeaf
from wherein.layouts.slots.base import Slot
from wherein.layouts.slots.context import Holder, Step, Writer
from wherein.layouts.slots.declaration import Declaration, declaration_of
from wherein.layouts.slots.extras import Extras
from wherein.layouts.slots.signs import both
from wherein.layouts.slots.structs import StructFields
from wherein.schema.loading import member_picker
from wherein.schema.models import Model
from wherein.schema.types import Union, merged
from wherein.tree.nodes import Filter
from wherein.tree.paths import Path

MEMBER = "wherein__member"
"""The key that names the member, where no discriminator does."""


class Member(NamedTuple):
    model: Model
    tags: tuple[Any, ...]
    """The values of the discriminator that name it, or else its one name in `MEMBER`."""
    fields: dict[str, Declaration]


def members_of_union(union: Union) -> list[Member]:
    """Without a discriminator, a member is named by its required fields, which no safe change alters."""
    discriminator, members = union.discriminator, []
    models = union.models
    declared = [{name: declaration_of(field, 2) for name, field in model.by_stored_name.items()} for model in models]
    names = [", ".join(sorted(name for name, field in fields.items() if not field.optional)) for fields in declared]
    for model, fields, name in zip(models, declared, names, strict=True):
        if discriminator is not None:
            fields[discriminator] = Declaration(fields[discriminator].type, nullable=False, optional=False)
            members.append(Member(model, fields[discriminator].type.choices or (), fields))
        else:
            members.append(Member(model, (name if names.count(name) == 1 else model.cls.__name__,), fields))
    return members


def merged_fields(union: Union) -> dict[str, Declaration]:
    """Every field but the discriminator is stored as nullable, so that adding a member changes no key."""
    members, fields = members_of_union(union), {}
    for name in dict.fromkeys(name for member in members for name in member.fields):
        own = [member.fields[name] for member in members if name in member.fields]
        is_tag = name == union.discriminator
        fields[name] = Declaration(
            merged([field.type for field in own]),
            nullable=not is_tag,
            optional=any(field.optional for field in own),
            is_in_some_members=not is_tag,
            null_is_not_absent=any(field.null_is_not_absent for field in own),
        )
    return fields


class UnionFields(StructFields):
    tag: Slot

    def __init__(
        self, slots: Mapping[str, Slot], extras: Extras, union: Union, tag: Slot, *, shares_its_holder: bool
    ) -> None:
        """`tag` holds the member. `shares_its_holder`: an update sets its keys one by one, and keeps the others."""
        super().__init__(slots, extras)
        self.members = members_of_union(union)
        self.discriminator = union.discriminator
        self.tag = tag
        self._shares_its_holder = shares_its_holder
        # Every version of a union has two members or more, so only among three can a writer have lacked one.
        is_top = len(tag.field.path) == 1
        self._may_keep_other_members_keys = is_top or (shares_its_holder and len(self.members) > 2)
        self._pick = member_picker(union)
        self._by_tag = {value: member for member in self.members for value in self.stored_tags([member])}

    def stored_tags(self, members: Sequence[Member]) -> tuple[Any, ...]:
        tags = tuple(tag for member in members for tag in member.tags)
        return tags if self.discriminator else tuple(map(self.tag.context.digest, tags))

    def step(self) -> Step:
        steps, pick = {member.model: self._member_step(member) for member in self.members}, self._pick

        def write(values: dict[str, Any], holder: dict[str, Any]) -> None:
            member = pick(values)
            assert member is not None, "The document has been checked."
            steps[member.model](values, holder)

        return write

    def _member_step(self, member: Member) -> Step:
        write_own = self._step_for({name: slot for name, slot in self.slots.items() if name in member.fields})
        constants: dict[str, Any] = {}
        if self._shares_its_holder or self.tag.store.fixed_schema:
            for name in self.slots.keys() - member.fields.keys():
                self.slots[name].clear(constants)
            constants = dict(sorted(constants.items()))
        if self.discriminator is None:
            constants[self.tag.key] = self.stored_tags([member])[0]

        def write(values: dict[str, Any], holder: dict[str, Any]) -> None:
            write_own(values, holder)
            holder.update(constants)

        return write

    def beside(self) -> Iterator[Slot]:
        yield from super().beside()
        if self.discriminator is None:
            yield self.tag

    def read(self, holder: Holder, writer: Writer) -> dict[str, Any]:
        """The member's own fields. For a member that this model lacks, those that are not null."""
        values = super().read(holder, writer)
        tag = holder.get(self.tag.key)
        member = self._by_tag.get(tag) if isinstance(tag, str | int | float) else None
        if member is None:
            return {name: value for name, value in values.items() if value is not None or name not in self.slots}
        # Without a discriminator, it takes all its keys to tell the member again.
        own = {name: field.default for name, field in member.fields.items() if field.optional}
        for name, value in values.items():
            field = member.fields.get(name)
            if name not in self.slots or (field is not None and (value is not None or field.nullable)):
                own[name] = value
        return own

    def rewrite(self, name: str, leaf: FilterLeaf, negated: bool) -> Filter:
        slot = self.slots[name]
        found = slot.rewrite(leaf, negated)
        having = [member for member in self.members if name in member.fields]
        for member in having:
            default = member.fields[name].default
            if default is not None:
                is_absent = partial(self._is_absent_in, member, name)
                found = slot.with_default(found, slot.passes(leaf, default) != negated, is_absent)
        # Another member may hold the key too: it has dropped the field, or an update left it behind or set it there.
        may_be_stray = self._may_keep_other_members_keys or slot.may_be_newer(leaf.path[slot.depth :])
        if not may_be_stray or len(having) == len(self.members):
            return found
        if slot.passes(leaf, None) != negated:
            return found | self.is_member(having, True)
        return found & self.is_member(having, False)

    def may_be_newer(self, path: Path, *, or_its_member: bool = False) -> bool:
        is_lacking = bool(path) and any(path[0] not in member.fields for member in self.members)
        return (or_its_member and is_lacking) or super().may_be_newer(path, or_its_member=or_its_member)

    def _is_absent_in(self, member: Member, name: str, negated: bool) -> Filter:
        slot = self.slots[name]
        is_absent = slot.is_absent(negated) if member.fields[name].null_is_not_absent else slot.is_null(negated)
        return both(negated, is_absent, self.is_member([member], negated))

    def is_member(self, members: Sequence[Member], negated: bool) -> Filter:
        return self.tag.on("in", self.stored_tags(members), negated)
