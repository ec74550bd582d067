"""`root=`: documents that lie under one key of a larger record, as a framework's metadata does."""

import attrs

from wherein.compiler.negations import FilterLeaf
from wherein.compiler.storage import Fields, Store, StoredField
from wherein.errors import FilterError, quote
from wherein.tree.nodes import AnyElement, Filter, trusted_comparison
from wherein.tree.paths import Path, to_path
from wherein.tree.rewrites import map_leaves


def root_path(root: object, store: Store) -> Path:
    if root is None:
        return ()
    if store.flat_key is not None:
        raise FilterError(f"{store.title} holds no nested objects, so documents cannot lie under {quote(root)}.")
    return to_path(root)


def filter_under(root: Path, f: Filter) -> Filter:
    def moved(leaf: FilterLeaf) -> Filter:
        if isinstance(leaf, AnyElement):
            return AnyElement(root + leaf.path, leaf.condition, hint=leaf.hint)
        return trusted_comparison(root + leaf.path, leaf.operator, leaf.value, leaf.hint)

    return map_leaves(f, moved) if root else f


def field_under(root: Path, field: StoredField) -> StoredField:
    if not root:
        return field
    parent_list, source = (
        field.parent_list and root + field.parent_list,
        field.source and field_under(root, field.source),
    )
    return attrs.evolve(field, path=root + field.path, parent_list=parent_list, source=source)


def fields_under(root: Path, fields: Fields) -> Fields:
    above = {root[:end]: StoredField(path=root[:end], kind="object") for end in range(1, len(root) + 1)}
    return above | {root + path: field_under(root, field) for path, field in fields.items()}
