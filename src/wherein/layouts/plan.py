"""Which keys a store holds for a model: its fields, and the helper keys beside them."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

import attrs

from wherein.compiler.storage import COLUMN, STAMP, Encoding, Fields, Storage, StoredField
from wherein.errors import FieldError, quote, suggest
from wherein.layouts.encodings import GAP, SHARED_TAGS, digest, encodings_of, is_held
from wherein.schema.models import Model
from wherein.schema.types import Type
from wherein.tree.hints import Stored
from wherein.tree.instants import read_instant
from wherein.tree.operators import Operator
from wherein.tree.paths import Path, label

FORMAT = 1
"""The version of what `encode` writes. It starts each document's stamp."""

ASIDE = "wherein__aside"
"""JSON text: `[place, value]` for each value that the store cannot hold as it is."""
RARE = "wherein__rare"
"""A digest of each value that equality would misjudge: text that spells a date, or a number that is far out."""
AFFIX_OPTIONS: dict[Operator, str] = {"starts with": "prefixes", "ends with": "suffixes"}
"""For each of these tests, the option that names its fields. The encoding that answers it has the same name."""


class Plan:
    """Paths here are the model's own. Only `stored_fields` and `stored_path` speak of flat keys."""

    def __init__(
        self, model: Model, storage: Storage, only: list[Path] | None, texts: Mapping[str, list[Path]]
    ) -> None:
        """`texts` has the fields that `ignore_case=`, `prefixes=` and `suffixes=` each name."""
        self.model = model
        self.storage = storage
        self.only = only
        self.texts = texts
        self._wider: dict[tuple[Path, tuple[str, ...]], Plan] = {}
        self._encodings = encodings_of(storage)
        tags = "|".join(re.escape(tag) for tag in (*SHARED_TAGS, *(encoding.tag for encoding in self._encodings)))
        self.is_helper_name = re.compile(f"^wherein__|__(?:{tags})\\Z").search

        self.fields: dict[Path, StoredField] = {}
        self.shapes: dict[Path, Type] = {(): model.type}
        self.held: set[Path] = set()
        self.children: dict[Path, list[StoredField]] = defaultdict(list)
        """The model's fields in each object, or in each object of a list."""
        self.helpers: dict[Path, list[tuple[Encoding, StoredField]]] = defaultdict(list)
        self.columns: dict[Path, StoredField] = {}
        """For a field in a list of objects that the store does not hold, the list that gathers its values."""
        self.gaps: dict[Path, StoredField] = {}
        """For such a field that can be null, the flag that some object lacks it."""
        self.marked: set[Path] = set()
        """The fields whose rare values are listed in `RARE`."""

        self._add_model(model, None, (model,))
        for path in only or ():
            self.require_field(path, "only")
        for option, paths in texts.items():
            for path in paths:
                self._require_text(path, option)
        self._add_columns()
        for encoding in self._encodings:
            for field in [field for field in self.fields.values() if field.filterable and self._is_reached(field)]:
                self._add_helper(encoding, field)
        self._add_own_keys()
        self.stamp = f"v{FORMAT}x{digest(self._description())[:12]}"
        self.stored_fields: Fields = self._as_stored()

    def naming(self, path: Path, options: tuple[str, ...]) -> "Plan":
        """The plan in which these options name one more field. It is kept, since `split` asks for it at each test."""
        if (path, options) not in self._wider:
            texts = {option: [*paths, path] if option in options else paths for option, paths in self.texts.items()}
            self._wider[path, options] = Plan(self.model, self.storage, self.only, texts)
        return self._wider[path, options]

    def is_allowed(self, path: Path) -> bool:
        """Whether `only=` lets a filter test this path."""
        return self.only is None or any(path[: len(name)] == name for name in self.only)

    def nearest_field(self, path: Path) -> StoredField | None:
        """The field at `path`, or the one of any JSON that `path` leads into."""
        for length in range(len(path), 0, -1):
            if (field := self.fields.get(path[:length])) is not None:
                return field if length == len(path) or field.kind == "unknown" else None
        return None

    def admitted_field(self, path: Path) -> StoredField:
        """`nearest_field`, for a path of a filter that has been checked against the model."""
        field = self.nearest_field(path)
        assert field is not None
        return field

    def require_field(self, path: Path, option: str) -> StoredField:
        """The model's field that an option names."""
        field = self.nearest_field(path)
        if field is None or field.tag is not None:
            names = [".".join(known.path) for known in self.fields.values() if known.tag is None]
            raise FieldError(
                f"{option}= names {quote('.'.join(path))}, and {self.model.cls.__name__} has no field stored so. "
                + suggest(".".join(path), names)
            )
        return field

    def stored_path(self, path: Path) -> Path:
        """The path that filters on the stored document use."""
        return tuple(self.storage.flat_key(path).split(".")) if self.storage.flat_key else path

    def key(self, field: StoredField) -> str:
        """The field's key in the dict that holds it."""
        return self.storage.flat_key(field.path) if self.storage.flat_key else field.path[-1]

    def holds_extra(self, path: Path) -> bool:
        """Whether an undeclared key may be stored as it is. Some engines would read "a.b" as the field `b` of `a`."""
        extra = StoredField(path=path, kind="unknown", filterable=False)
        return path not in self.fields and is_held(extra, self.storage)

    def is_flattened(self, field: StoredField) -> bool:
        """Whether this is an object whose fields become flat keys."""
        return self.storage.flat_key is not None and field.kind == "object" and not field.many

    def indexed(self, names: list[Path] | None) -> list[StoredField]:
        """The keys that tests on these fields reach, as the store names them."""
        named = [self.require_field(path, "index") for path in names or ()]
        for field in named:
            if not field.filterable:
                raise FieldError(f"index= names {label(field.path)}, which only= keeps filters from using.")
        chosen = []
        for field in self.fields.values():
            origin = field.origin
            is_named = names is None or any(origin.path[: len(one.path)] == one.path for one in named)
            if (
                is_named
                and origin.tag is None
                and field.filterable
                and not field.superseded
                and field.path in self.held
            ):
                chosen.append(self.stored_fields[self.stored_path(field.path)])
        return chosen

    def _add_model(self, model: Model, parent: StoredField | None, enclosing: tuple[Model, ...]) -> None:
        above = parent.path if parent else ()
        for name, declared in model.by_stored_name.items():
            path, shape = (*above, name), declared.type
            if self.is_helper_name(name):
                raise FieldError(
                    f"The name of {label(path)} could collide with a key that a layout adds. Store it under another."
                )
            item = shape.element or shape
            # A model that holds itself has no end of paths, so below that point it is any JSON.
            is_any_json = item.is_mapping or item.model in enclosing
            kind: Stored = "unknown" if item.stored_kind == "list" or is_any_json else item.stored_kind
            inner = item.model if kind == "object" else None
            field = StoredField(
                path=path,
                kind=kind,
                many=shape.element is not None,
                nullable=declared.can_be_null or self._is_below_null(parent),
                null_elements=shape.element is not None and item.optional,
                inside=() if parent is None else above if parent.many else parent.inside,
                choices=item.choices,
                ignore_case=path in self.texts["ignore_case"],
                affixes=tuple(test for test, option in AFFIX_OPTIONS.items() if path in self.texts[option]),
                is_point=inner is not None and shape.element is None and _is_point(inner),
                filterable=self.is_allowed(path) or any(name[: len(path)] == path for name in self.only or ()),
            )
            self.shapes[path] = shape
            self.children[above].append(field)
            self._add(field)
            if inner is not None:
                self._add_model(inner, field, (*enclosing, inner))

    def _is_below_null(self, parent: StoredField | None) -> bool:
        return parent is not None and parent.nullable and not parent.many

    def _add(self, field: StoredField) -> None:
        if field.path in self.fields:
            raise FieldError(f"Two fields would both need the key {label(field.path)}. Store one under another name.")
        self.fields[field.path] = field
        if self._is_reached(field) and is_held(field, self.storage):
            self.held.add(field.path)

    def _is_reached(self, field: StoredField) -> bool:
        """Whether the object that holds the field is stored as one, or as flat keys."""
        parent = self.fields.get(field.path[:-1])
        return parent is None or parent.path in self.held or (self.is_flattened(parent) and self._is_reached(parent))

    def _require_text(self, path: Path, option: str) -> None:
        field = self.require_field(path, option)
        if field.kind == "unknown":
            raise FieldError(
                f"{option}= names {label(path)}, and only a field that is declared as text gets a helper key. "
                "Declare it so, or leave it out: split answers the test on any field."
            )
        if field.kind != "str":
            raise FieldError(f"{option}= names {label(path)}, which holds no text.")
        if not field.filterable:
            raise FieldError(f"{option}= names {label(path)}, which only= keeps filters from using.")

    def _add_columns(self) -> None:
        if "columns" not in self.storage.encodings:
            return
        for field in list(self.fields.values()):
            if field.filterable and field.kind not in ("object", "unknown") and not self._is_reached(field):
                top = next(above for above in self._ancestors(field) if self._is_reached(above))
                if top.many:
                    self._add_column(field, top)

    def _add_column(self, field: StoredField, top: StoredField) -> None:
        """`top` is the outermost list of objects that holds `field`."""

        def beside_the_list(tag: str) -> Path:
            return (*top.path[:-1], "__".join((*field.path[len(top.path) - 1 :], tag)))

        column = attrs.evolve(field, path=beside_the_list(COLUMN), inside=top.inside, source=field, tag=COLUMN)
        self.columns[field.path] = column = attrs.evolve(column, many=True, nullable=top.nullable, null_elements=False)
        self._add(column)
        if field.nullable and not field.many:
            gap = StoredField(path=beside_the_list(GAP), kind="bool", inside=top.inside, source=field, tag=GAP)
            self.gaps[field.path] = gap
            self._add(gap)

    def _ancestors(self, field: StoredField) -> Iterator[StoredField]:
        return (self.fields[field.path[:length]] for length in range(len(field.path) - 1, 0, -1))

    def _add_helper(self, encoding: Encoding, field: StoredField) -> None:
        hint = encoding.holds(field)
        if hint is None:
            return
        path = encoding.place(field) if encoding.place else field.helper_path(encoding.tag)
        if encoding.place and (path in self.fields or field.inside):
            return
        # Flat helper keys are written below a null object too.
        can_be_missing = not self.storage.flat_key and self._is_below_null(self.fields.get(field.path[:-1]))
        # An empty list has no element to make one value from.
        can_be_null = field.nullable or (field.many and not hint.many)
        helper = StoredField(
            path=path,
            kind=hint.kind,
            many=hint.many,
            nullable=can_be_null if encoding.for_null is None else can_be_missing,
            null_elements=field.null_elements and encoding.each,
            inside=field.inside,
            source=field,
            tag=encoding.tag,
        )
        self._add(helper)
        self.helpers[field.path].append((encoding, helper))
        if encoding.supersedes:
            self.fields[field.path] = attrs.evolve(field, superseded=True)

    def _add_own_keys(self) -> None:
        self.marked = {field.path for field in self.fields.values() if self._has_rare_values(field)}
        for inside in sorted({self.fields[path].inside for path in self.marked}):
            self._add(
                StoredField(path=(*inside, RARE), kind="str", many=True, nullable=True, inside=inside, tag="rare")
            )
        if self._keeps_values_aside():
            self._add(StoredField(path=(ASIDE,), kind="str", nullable=True, filterable=False, tag="aside"))
        self._add(StoredField(path=(STAMP,), kind="str", nullable=True, tag="layout"))

    def _has_rare_values(self, field: StoredField) -> bool:
        if not field.filterable or not self._is_reached(field):
            return False
        if field.kind == "str" and field.tag in (None, COLUMN) and not self.storage.any_json:
            return field.choices is None or any(read_instant(str(choice)) is not None for choice in field.choices)
        if field.kind == "float":
            return field.tag in (None, COLUMN) and self.storage.misreads_floats == "in documents"
        integers = self.storage.integers
        if field.kind != "int" or integers is None:
            return False
        # Microseconds since 1970 take 59 bits.
        return field.tag in (None, COLUMN) or (field.tag == "us" and integers.stop < 2**59)

    def _keeps_values_aside(self) -> bool:
        storage, declared = self.storage, [field for field in self.fields.values() if field.tag is None]
        changed = ["int", "unknown"] if storage.kept_integers is not None else []
        changed += ["float", "unknown"] if storage.misreads_floats != "nowhere" else []
        models = [(shape.element or shape).model for shape in self.shapes.values()]
        return (
            any(field.many and field.nullable and not storage.takes_empty_lists for field in declared)
            or any(field.path not in self.held or field.kind in changed for field in declared)
            or any(model and model.allows_extras for model in models)
        )

    def _description(self) -> str:
        """Everything about the documents that a rewritten filter relies on."""
        rows = [
            [
                field.path,
                field.kind,
                [field.many, field.nullable, field.null_elements, field.path in self.held, field.path in self.marked],
                sorted(map(json.dumps, field.choices)) if field.many and field.choices else None,
            ]
            for field in sorted(self.fields.values(), key=lambda field: field.path)
        ]
        return json.dumps(rows)

    def _as_stored(self) -> Fields:
        stored: dict[Path, StoredField] = {}
        for field in self.fields.values():
            if field.path in self.held or (self.is_flattened(field) and field.is_point and self._is_reached(field)):
                path = self.stored_path(field.path)
                if path in stored:
                    raise FieldError(
                        f"{self.storage.title} would keep two fields under the key {label(path)}. "
                        "Store one under another name."
                    )
                stored[path] = attrs.evolve(field, path=path)
        return stored


def _is_point(model: Model) -> bool:
    parts = [model.by_stored_name.get(name) for name in ("lat", "lon")]
    return all(part is not None and part.type.stored_kind in ("int", "float") for part in parts)
