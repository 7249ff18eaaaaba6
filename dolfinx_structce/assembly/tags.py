"""A region of the planform on a choice of layers, as mesh tags and as a UFL measure."""

from numbers import Integral

import numpy as np
import ufl
from dolfinx import mesh

from ..arrays import Array
from ..discretise.stack import Stack
from ..elements.polynomials import EDGES
from ..errors import InputError
from ..mesh.planform import edge_keys
from ..model.conditions import LayerName, RegionName
from .sheets import Sheets


def chosen_layers(stack: Stack, layer: LayerName) -> Array:
    """Whether each layer belongs to the choice of sublaminates in each zone: (zones, layers)."""
    present, count = stack.thickness > 0, stack.sublaminate[-1]
    if layer == "all":
        return present
    if layer in ("top", "bottom"):
        signed = np.where(present, stack.sublaminate * (1 if layer == "top" else -1), -np.inf)
        return signed == signed.max(axis=1, keepdims=True)
    if isinstance(layer, Integral) and 1 <= int(layer) <= count:
        return present & (stack.sublaminate == layer)
    raise InputError(
        f'layer: expected "all", "top", "bottom" or a sublaminate from 1 to {count}, not {layer!r}'
    )


class Regions:
    """Finds regions on the layered mesh."""

    def __init__(self, sheets: Sheets) -> None:
        self.sheets = sheets
        # DOLFINx wants one list for all integrals of a type in a form, so the measures share these.
        self._domains: dict[str, list[tuple[int, Array]]] = {"dx": [], "ds": []}
        self._measures: dict[tuple[RegionName, LayerName], ufl.Measure] = {}

    def tags(self, region: RegionName, layer: LayerName) -> mesh.MeshTags:
        """The region's cells, facets or vertices, ghosts included, valued by their layer."""
        sheets = self.sheets
        dim, layers, triangles, corners = self._entities(region, layer)
        topology, cells = sheets.mesh.topology, sheets.cell[layers, triangles]
        topology.create_entities(dim)
        topology.create_connectivity(2, dim)
        topology.create_connectivity(dim, 2)
        here = cells >= 0
        of_cell = topology.connectivity(2, dim).array.reshape(-1, 1 if dim == 2 else 3)
        entities, first = np.unique(of_cell[cells[here], corners[here]], return_index=True)
        values = layers[here][first].astype(np.int32) + 1
        return mesh.meshtags(sheets.mesh, dim, entities, values)

    def measure(self, region: RegionName, layer: LayerName) -> ufl.Measure:
        """dx on a surface, or ds on a curve. An inner curve is seen from one side."""
        key = (region if isinstance(region, str) else tuple(region), layer)
        if key not in self._measures:
            kind, entities = self._integration_entities(region, layer)
            domains = self._domains[kind]
            domains.append((len(domains) + 1, entities.astype(np.int32)))
            self._measures[key] = ufl.Measure(
                kind, self.sheets.mesh, len(domains), subdomain_data=domains
            )
        return self._measures[key]

    def _integration_entities(self, region: RegionName, layer: LayerName) -> tuple[str, Array]:
        sheets = self.sheets
        dim, layers, triangles, corners = self._entities(region, layer)
        if dim == 0:
            raise InputError(
                f"measure: {region!r} is a point; give a curve or a surface, or use a Load"
            )
        cells = sheets.cell[layers, triangles]
        if dim == 2:
            return "dx", np.sort(cells[cells >= 0])
        # Every rank picks the same side of each edge, so none is counted twice.
        edges = edge_keys(sheets.layout.planform.triangles[triangles[:, None], EDGES[corners]])
        first = np.unique(np.column_stack([layers, edges]), axis=0, return_index=True)[1]
        first = first[cells[first] >= 0]
        return "ds", np.column_stack([cells[first], corners[first]]).ravel()

    def _entities(self, name: RegionName, layer: LayerName) -> tuple[int, Array, Array, Array]:
        """The dimension; then the layer, triangle and local number of all ranks' entities."""
        layout = self.sheets.layout
        region, nodes = layout.planform.region(name), layout.planform.triangles
        chosen = chosen_layers(layout.stack, layer)
        if region.dim == 2:
            own, wanted = np.arange(len(nodes))[:, None], region.entities
        elif region.dim == 1:
            own = edge_keys(nodes[:, EDGES].reshape(-1, 2)).reshape(-1, 3)
            wanted = edge_keys(region.entities)
        else:
            own, wanted = nodes, region.entities
        triangles, corners = np.nonzero(np.isin(own, wanted))
        which, layers = np.nonzero(chosen[layout.stack.zone[triangles]])
        triangles, corners = triangles[which], corners[which]
        if not len(which):
            raise InputError(f"layer: {layer!r} does not reach the region {name!r}; choose another")
        if layer in ("top", "bottom"):
            # Along a ply drop the outer of the two sides counts, as for supports and loads.
            entity = np.unique(own[triangles, corners], return_inverse=True)[1]
            height = layout.stack.sublaminate[layers] * (1 if layer == "top" else -1)
            outermost = np.full(len(entity), height.min())
            np.maximum.at(outermost, entity, height)
            keep = height == outermost[entity]
            return region.dim, layers[keep], triangles[keep], corners[keep]
        return region.dim, layers, triangles, corners
