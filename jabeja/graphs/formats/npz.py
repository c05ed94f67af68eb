"""SciPy's sparse matrices (.npz) and NumPy's arrays (.npy). Nothing is unpickled."""

import io

import numpy as np

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.objects import from_array, from_sparse

SIGNATURE = rb"\A(?s-i:\x93NUMPY|PK\x03\x04.{26}[\w ]+\.npy)"


def read(source: Source) -> Graph:
    with source.parsing():
        loaded = np.load(io.BytesIO(source.text.data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return from_array(loaded, source)
        if len(loaded.files) == 1:
            return from_array(loaded[loaded.files[0]], source)
        if "format" not in loaded.files:
            remedy = "save one array, or a sparse matrix with scipy.sparse.save_npz"
            raise source.refusal(f"holds the arrays {loaded.files[:5]}: {remedy}")
        import scipy.sparse

        matrix = scipy.sparse.load_npz(io.BytesIO(source.text.data))
        if hasattr(matrix, "check_format"):  # SciPy's compiled code trusts the indices.
            matrix.check_format(full_check=True)
        source.format = "SciPy sparse matrix"
        return from_sparse(matrix, source)
