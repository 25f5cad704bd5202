"""The plain records through which Python hands work to the kernels. Arrays appear as their addresses."""

from ctypes import Structure, c_double, c_int64

LANES = 8  # frequencies that a kernel treats as one value; arrays are padded to a multiple of this
DIED_OUT = 18.0  # e-folds after which a mesh ends; what lies beyond changes the wall by exp(−36)
FEWEST_RADIANS = 24.0  # across a graded slab, below which a mesh is quicker than the series for short waves
DETERMINANT_ROWS = 2  # that follow a field's own rows if its determinants are asked for
WALL_ROWS = 4  # Z11, Z12, Z22 and the logarithm of the determinant
KEPT_ROWS = 7  # of `radial`
WATCHED = 2  # the highest functions on a groove's opening, whose amplitudes estimate the error
# Uᵀ·M⁻¹·U, ln det M, the growth of rounding, and for the watched functions M's diagonal and their amplitudes.
OPENING_ROWS = 3 + 2 * WATCHED


def _fields(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


class Ramp(Structure):
    """A property at the two faces of a slab."""

    _fields_ = _fields(c_double, "inner outer")


class Terms(Structure):
    """`count` dispersion terms, each as four doubles in the order of `model.material.Dispersion`."""

    _fields_ = _fields(c_int64, "address count")


RAMPS = (
    "eps mu conductivity resistivity relaxation_time eps_loss_tangent mu_loss_tangent mu_relaxation_frequency"
)


class Axis(Structure):
    """A `model.material.Response`. Unless `sampled` is 0, it holds a further part of ε for each point."""

    _fields_ = _fields(Ramp, RAMPS) + _fields(Terms, "eps_terms mu_terms") + _fields(c_int64, "sampled")


class Slab(Structure):
    """A layer, or a part of a graded one in which every property is linear and changes little."""

    _fields_ = (
        _fields(c_double, "inner thickness")
        + _fields(c_double, "layer_thickness")  # of the whole layer, over which `min_cells` counts
        + _fields(c_double, "variation")  # the largest relative change of a property per metre
        + _fields(c_int64, "is_graded is_isotropic is_metal")
        + _fields(Axis, "normal tangent z")
    )


class Fineness(Structure):
    """How finely the meshed slabs are crossed."""

    _fields_ = (
        _fields(c_double, "cell")  # radians of the fastest solution in one cell, or in one extrapolated step
        + _fields(c_double, "min_cells")  # per layer, on a fixed mesh
        + _fields(c_double, "accuracy")  # that an extrapolated step aims for
        + _fields(c_int64, "extra_stages")  # of extrapolation, beyond those that `accuracy` needs
        + _fields(c_double, "max_radians")  # in one slab; a thicker one is crossed mostly in uniform `slices`
        + _fields(c_int64, "slices")
    )


class Block(Structure):
    """`count` points (k, q) of one order, and the wall that is being carried inwards at each of them."""

    _fields_ = (
        _fields(c_int64, "count is_round wants_determinant")
        + _fields(c_double, "order xi")  # m, and 1/(βγ)²
        + _fields(c_int64, "k q")  # complex; q is k_x, or m in a round chamber
        + _fields(c_int64, "wall")  # complex [WALL_ROWS, count]
        + _fields(c_int64, "way")  # complex: from the slab's inner face to where the wall stands
        + _fields(c_int64, "shielding")  # complex: the real part is the e-folds of the slabs in front
        + _fields(c_int64, "cells")  # real: the cells used so far
        + _fields(c_int64, "kept")  # complex [KEPT_ROWS, count]: what order 0 leaves for order 1, or 0
        + _fields(c_int64, "stop")  # one double; the slow kernels give up once it is not zero
        + _fields(Fineness, "fineness")
    )


class Collocation(Structure):
    """The part of a graded slab from `depth` on, and the nodes on which `short_waves` crosses it."""

    _fields_ = (
        _fields(Slab, "slab")
        + _fields(c_double, "depth width accuracy")
        + _fields(c_int64, "nodes")
        + _fields(c_int64, "places highest")  # real [nodes]
        + _fields(c_int64, "derivatives integrals")  # real [nodes, nodes]
        + _fields(c_int64, "scratch")  # complex: room for the kernel's tables
        + _fields(c_int64, "wall")  # complex [3, count]: the wall at the inner face
        + _fields(c_int64, "outwards")  # as in `Trace`, or 0
    )


class Trace(Structure):
    """A slab that is crossed only down to the depth `end`, and room for what carries h back outwards."""

    _fields_ = (
        _fields(Slab, "slab") + _fields(c_double, "end") + _fields(c_int64, "outwards")
    )  # complex [4, count]


class Gap(Structure):
    """The beam's vacuum: a radius or half gap, with the beam's heights above its middle."""

    _fields_ = (
        _fields(c_double, "size source witness")
        + _fields(c_int64, "lower")  # the lower wall, laid out as `Block.wall`
        + _fields(c_int64, "admittances")  # complex [2, 3, count]: the meshed even and odd Y, or 0
        + _fields(c_int64, "field")  # complex [rows, count]: the result
    )


class Rows(Structure):
    """Room for a kernel's results."""

    _fields_ = _fields(c_int64, "address")  # complex [rows, count]


class Tableau(Structure):
    """Room for one matrix whose first `size` unknowns are to be eliminated. Further columns are sources."""

    _fields_ = (
        _fields(c_int64, "size rows columns wants_solutions")
        + _fields(c_int64, "address width")  # complex [rows + 1, width]; lanes may spill past the columns
        + _fields(c_int64, "panel")  # real [rows + 1, 2, LANES]
    )


class Systems(Structure):
    """Matrices and their sources, which pass through the `tableau` one by one."""

    _fields_ = (
        _fields(Tableau, "tableau")
        + _fields(c_int64, "matrices")  # complex [count, rows, size]
        + _fields(c_int64, "sources")  # complex [count, rows, columns − size]; the results replace them
    )


class Combination(Structure):
    """Real arrays of `size` entries, and weights for the first `used` of them."""

    _fields_ = (
        _fields(c_int64, "size terms used adds")  # The sums replace what `out` holds, or add to it.
        + _fields(c_int64, "arrays")  # real [size/LANES, terms, LANES]
        + _fields(c_int64, "weights weights_stride out out_stride")  # complex [count, stride]
    )


class Symmetric(Structure):
    """A symmetric matrix whose first `pivots` unknowns are to be eliminated. Its upper half is read."""

    _fields_ = (
        _fields(c_int64, "size pivots")  # The size is a multiple of LANES.
        + _fields(c_int64, "address")  # real [size, size]
        + _fields(c_int64, "panels")  # real [size/LANES, size, LANES]: room for the kernel
    )


class Eigenproblem(Structure):
    """A symmetric matrix of `size` rows. Each row goes on with its loads, from the column `loads`."""

    _fields_ = (
        _fields(c_int64, "size loads width")
        + _fields(c_int64, "address")  # real [size, width]
        + _fields(c_int64, "vectors")  # real [6, width]: zeros, as room for the kernel
    )


class ModeSum(Structure):
    """A sum over a shell's modes: `terms` whole matrices, and then `modes` products f·fᵀ. Each has its θ."""

    _fields_ = (
        _fields(c_int64, "terms modes")
        + _fields(c_int64, "matrices")  # real [side/LANES, side/2, terms, 2, LANES]: by columns, then rows
        + _fields(c_int64, "theta f")  # real [terms + modes] and [modes, side]
        + _fields(c_int64, "out")  # real [2, side, side]: room for the kernel
    )


class ShellForm(Structure):
    """A shell with `count` functions on each of its `faces`. Matrices over those are padded to `side`."""

    _fields_ = (
        _fields(c_int64, "count faces side is_plain")
        + _fields(ModeSum, "t u")
        + _fields(c_int64, "n loop")  # real [side, side] and [faces]
        + _fields(c_int64, "media")  # complex [points, 4]: ε, ε_z, μ and μ_z
        + _fields(Tableau, "tableau")
        + _fields(c_int64, "outer")  # complex [points, 2·count, 2·count]: the admittance beyond, or 0
        + _fields(c_int64, "out")  # complex: what `elimination.unload` gives at each point
        + _fields(c_int64, "weights panel")  # room for the kernel
    )


class Distances(Structure):
    """The `size` distances at which a screened field is wanted, in its first so many `orders`."""

    _fields_ = (
        _fields(c_int64, "size orders")
        + _fields(c_int64, "distances shifts")  # real [size]
        + _fields(c_int64, "out")  # complex [orders, count, size]
    )


class Roots(Structure):
    """Room for the roots of a block's k, each raised by `least`, and for their tanh at a `depth`."""

    _fields_ = _fields(c_double, "depth least") + _fields(c_int64, "roots tangents")  # complex [count]


class Openings(Structure):
    """Points that are sorted by a block's k, each with `size` functions and `waves`, the lattice's first."""

    _fields_ = (
        _fields(c_int64, "points stride size sites waves first_odd end_odd")
        + _fields(c_int64, "edges")  # real [count + 1]: the first point of each k
        + _fields(c_int64, "transforms at_beam")  # complex [count, size, sites] and [count, size]
        + _fields(c_int64, "inverse_xi curls")  # complex [count, waves] and [points, waves]
        + _fields(c_int64, "aparts")  # complex [stride]: q² − k²
        + _fields(c_int64, "table")  # real [entry of a lower triangle, waves − sites]
        + _fields(c_int64, "results")  # complex [2, OPENING_ROWS, stride]
        + _fields(c_int64, "products weights matrices scratch")  # room for the kernel
    )


class SideWalls(Structure):
    """The beam between a rectangle's side walls: x of source and witness from the centre, and y − y₀."""

    _fields_ = _fields(c_double, "half_width source witness rise") + _fields(c_int64, "field")
