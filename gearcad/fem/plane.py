"""Plane strain, solved on scikit-fem."""

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementTriP2, MeshTri2

from gearcad.base.arrays import Floats, vectors
from gearcad.fem.model import Model, Solution

_AT_NODES = np.array([[0, 1, 0, 0.5, 0.5, 0], [0, 0, 1, 0, 0.5, 0.5]]), np.ones(6)


def solve_plane(model: Model) -> Solution:
    assert model.forces is not None
    nodes, elements = model.mesh.nodes, model.mesh.elements
    mesh = MeshTri2(np.ascontiguousarray(nodes.T), np.ascontiguousarray(elements.T))
    basis = Basis(mesh, ElementTriP2(), intorder=4)
    dof = np.empty(len(nodes), dtype=np.int64)
    dof[elements.T] = basis.element_dofs

    modulus, poisson = model.material.youngs_modulus, model.material.poisson_ratio
    shear = modulus / (2 * (1 + poisson))
    lame = 2 * shear * poisson / (1 - 2 * poisson)
    xx, xy, yy = (
        BilinearForm(lambda u, v, _, i=i, j=j: v.grad[i] * u.grad[j]).assemble(basis)
        for i, j in ((0, 0), (0, 1), (1, 1))
    )
    coupling, normal = lame * xy + shear * xy.T, lame + 2 * shear
    blocks = [[normal * xx + shear * yy, coupling], [coupling.T, normal * yy + shear * xx]]
    stiffness = model.width * block_array(blocks, format="csr")

    loose = np.setdiff1d(np.arange(len(nodes)), model.node_sets["held"])
    free = np.concatenate([dof[loose], dof[loose] + len(nodes)])
    factors = splu(
        stiffness[free][:, free].tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    displacement = np.zeros((2, len(nodes)))
    displacement.flat[free] = factors.solve(model.forces[loose].T.ravel())

    at_nodes = Basis(mesh, ElementTriP2(), quadrature=_AT_NODES)
    (ux, uy), (vx, vy) = (at_nodes.interpolate(each).grad for each in displacement)
    shares = np.bincount(elements.ravel())

    def averaged(values: Floats) -> Floats:
        return np.bincount(elements.ravel(), values.ravel()) / shares

    along_x, along_y, sliding = averaged(ux), averaged(vy), averaged(uy + vx)
    swelling = lame * (along_x + along_y)
    normals = (swelling + 2 * shear * along_x, swelling + 2 * shear * along_y, swelling)
    return Solution(vectors(*displacement[:, dof], 0.0), vectors(*normals, shear * sliding, 0, 0))
