"""Files as SciPy, NumPy, Octave and spreadsheets write them."""

import gzip
import struct

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.signal
import scipy.sparse
from support import COMMAND, ask, octave, refusal, run, write_json

A = np.array([[0.5, 1, 0], [0, 0.25, -1.5], [0.125, 0, 0.75]])
B = np.array([[1, 0], [0, 0], [2, 1]])
CSV = "0.5,1,0\n0,0.25,-1.5\n0.125,0,0.75\n"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, contents):
    with open(name, "wb") as file:
        file.write(contents if isinstance(contents, bytes) else contents.encode())
    return name


def assert_reads(a, b, *source, **options):
    """With every channel on for two steps, the reachability matrix is [A B, B]."""
    schedule = save("all-on.json", str([list(range(b.shape[1]))] * 2))
    answer = ask("evaluate", *source, "--schedule", schedule, "--reachability", **options)
    np.testing.assert_allclose(
        answer["reachability"], np.hstack([a @ b, b]), rtol=1e-12, atol=1e-15
    )


def assert_reads_a(a, source):
    assert_reads(a, np.eye(len(a)), "--a", source, "--b", "identity")


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("convert", [np.array, scipy.sparse.csc_matrix, np.float32])
def test_mat_files_from_scipy(compress, convert):
    variables = {"A": convert(A), "B": B.astype(np.int8), "z": 1j, "text": "x", "s": {"K": A.T}}
    scipy.io.savemat("p.mat", variables | {"on": convert(A) != 0}, do_compression=compress)
    assert_reads(A, B, "p.mat")
    assert_reads_a(A != 0, "p.mat:on")
    assert_reads_a(A.T, "p.mat:s.K")
    assert "complex" in refusal("analyze", "p.mat", "--a", ":z")
    assert "A, B, z, text" in refusal("analyze", "--a", "p.mat:missing")


def test_level_4_mat_files():
    variables = {"A": scipy.sparse.csc_matrix(A), "B": B.astype(np.int16), "z": 1j, "text": "x"}
    scipy.io.savemat("p.mat", variables, format="4")
    assert_reads(A, B, "p.mat")


def test_version_7_3_mat_files():
    with h5py.File("p.mat", "w", userblock_size=512) as file:
        packed = scipy.sparse.csc_matrix(A)
        a = file.create_group("plant/A")
        a.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(3))
        a.update(data=packed.data, ir=packed.indices.astype("u8"), jc=packed.indptr.astype("u8"))
        b = file.create_dataset("plant/B", data=B.T.astype("i2"), compression="gzip")
        b.attrs["MATLAB_class"] = np.bytes_("int16")
        file["z"] = np.array([[1j]])
    with open("p.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    assert_reads(A, B, "p.mat")
    assert "complex" in refusal("analyze", "p.mat", "--a", ":z")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia"])
def test_scipys_sparse_archives(layout):
    for name, matrix in {"a.npz": A, "b.npz": B}.items():
        scipy.sparse.save_npz(name, scipy.sparse.coo_matrix(matrix).asformat(layout))
    assert_reads(A, B, "--a", "a.npz", "--b", "b.npz")


@pytest.mark.parametrize(
    "contents",
    [
        "source,target,weight\nc,a,2\na,b,3\nb,b,4\n",
        "weight;to;from;note\n2;a;c;x\n3;b;a;y\n4;b;b;z\n",
        "# a comment\n10 30 2\n100 100 4\n30 100 3\n",
    ],
)
def test_edge_lists(contents):
    directed = np.array([[0, 0, 0], [2, 0, 0], [0, 3, 4]])
    assert_reads(directed, np.eye(3), "--edges", save("e.csv", contents), "--directed")
    assert_reads(np.maximum(directed, directed.T), np.eye(3), "--edges", "e.csv")


def test_the_models_of_a_network():
    weights = np.array([[0, 2, 0], [1, 0, 3], [4, 0, 0]])
    np.save("w.npy", weights)
    source = ("--a", "w.npy", "--b", "identity", "--network")
    largest = abs(np.linalg.eigvals(weights)).max()
    assert_reads(weights / (1 + largest), np.eye(3), *source, "scaled")
    laplacian = np.diag(weights.sum(axis=1)) - weights
    assert_reads(np.eye(3) - laplacian / 5, np.eye(3), *source, "consensus")


def test_a_descriptor_model():
    e = np.array([[2, 1, 0], [0, 1e-9, 0], [1, 0, 3]])
    scipy.io.savemat("p.mat", {"A": e @ A, "B": e @ B, "E": e, "singular": np.ones((3, 3))})
    assert "--e :E" in ask("analyze", "p.mat")["warnings"][0]
    np.save("e.npy", np.diag([2, 1e-9, 3]))
    assert_reads(e @ A / [[2], [1e-9], [3]], e @ B / [[2], [1e-9], [3]], "p.mat", "--e", "e.npy")
    assert "singular" in refusal("analyze", "p.mat", "--e", ":singular")


@pytest.mark.parametrize("kind", ["-text", "-v7"])
def test_the_plant_is_found_in_a_saved_workspace(kind):
    octave(
        "model.plant.A = [.5 1 0; 0 .25 -1.5; .125 0 .75]; model.plant.B = [1 0; 0 0; 2 1];"
        "a = 3; b = 2; mpc.Horizon = 9; model.sparsity = 2; outputs = {'x'}; A_ = 1; f = @() a;"
        f"save {kind} p.mat a b model mpc outputs {'f' * (kind == '-text')}"
    )
    assert_reads(A, B, "p.mat")
    answer = ask("design", "p.mat")
    assert (answer["horizon"], answer["sparsity"]) == (3, 2)
    assert "mpc.Horizon is not applied" in str(answer["warnings"])
    text = run(COMMAND, "design", "p.mat").stdout
    assert "A is from p.mat:model.plant.A\n" in text
    assert "sparsity is from p.mat:model.sparsity\n" in text


@pytest.mark.parametrize(
    ("keys", "flags", "words"),
    [
        ({"Ts": 0.1}, ("--sample-time", 0.1), "samples it again"),
        ({"InputDelay": [0, 2]}, (), "delays"),
        ({"A": [A, A.T, A]}, (), "time-varying"),
        ({"outputs": ["speed"]}, (), "not a matrix"),
    ],
)
def test_what_is_not_applied_is_warned_of(tmp_path, keys, flags, words):
    plant = write_json(tmp_path / "p.json", {"plant": {"A": A, "B": B} | keys})
    (warning,) = ask("design", plant, *flags)["warnings"]
    assert words in warning


@pytest.mark.parametrize(
    ("contents", "b", "words"),
    [
        ("x,y,spare\n1,0,\n0,0,\n2,1,\n", B, "empty"),
        ("x y\n1 1 0\n2 0 0\n3 2 1\n", B, "row numbers"),
        (",x,y\nc,2,1\na,1,0\nb,0,0\n", B, "another order"),
        ("0,1\n1,0\n0,0\n2,1\n", B, "header"),
        ("1,1\n2,0\n3,2\n", np.array([[1, 1], [2, 0], [3, 2]]), "read as an actuator"),
        ("-0,0\n-1,0\n-0,1\n", np.array([[0, 0], [-1, 0], [0, 1]]), "[]"),
    ],
)
def test_a_doubtful_b(contents, b, words):
    a = save("a.csv", ",a,b,c\n" + "".join(map("{},{}\n".format, "abc", CSV.split())))
    assert_reads(A, b, "--a", a, "--b", save("b.csv", contents))
    assert words in str(ask("analyze", "--a", a, "--b", "b.csv")["warnings"])
    if "x" in contents:
        table = run(COMMAND, "design", "--a", a, "--b", "b.csv", "--format", "csv").stdout
        assert table.startswith("step,x,y\n")


def test_our_csv_keeps_its_labels_and_reads_back(tmp_path):
    names = ["Pump #1", "$5", "(3)", "Kühler"]
    plant = write_json(
        tmp_path / "p.json", {"A": A, "B": np.hstack([B, B]), "channel_names": names}
    )
    cost = ask("design", plant, "--output", "s.csv")["cost"]
    assert (tmp_path / "s.csv").read_text().startswith("\ufeffstep,Pump #1,'$5,'(3),Kühler\n")
    assert ask("evaluate", plant, "--schedule", "s.csv")["costs"]["tr-inv"] == cost


def test_a_mat_schedule_knows_its_plant_and_its_warnings(tmp_path):
    plant = write_json(tmp_path / "p.json", {"A": A, "B": B, "delay": 1})
    ask("design", plant, "--output", "s.mat")
    assert "delays" in scipy.io.loadmat("s.mat")["warnings"][0, 0][0]
    assert ask("evaluate", plant, "--schedule", "s.mat")["same_plant"]
    write_json(plant, {"A": A.T, "B": B})
    assert ask("evaluate", plant, "--schedule", "s.mat")["same_plant"] is False


def test_a_big_endian_mat_file():
    def element(kind, data):
        return struct.pack(">II", kind, len(data)) + data + bytes(-len(data) % 8)

    parts = [
        (6, struct.pack(">II", 6, 0)),
        (5, struct.pack(">II", 3, 3)),
        (1, b"A"),
        (9, A.T.astype(">f8").tobytes()),
    ]
    body = element(14, b"".join(element(*part) for part in parts))
    assert_reads_a(A, save("p.mat", b" " * 124 + b"\x01\x00MI" + body))


@pytest.mark.parametrize("kind", ["-text", "-v6", "-v7"])
def test_files_from_octave(tmp_path, kind):
    octave(
        "A = sparse([.5 1 0; 0 .25 -1.5; .125 0 .75]); B = uint8([1 0; 0 0; 2 1]); I = eye(3);"
        "on = A ~= 0; dense_on = full(on); c = {1, 'a'}; s.K = full(A); T = cat(3, s.K, s.K');"
        f"save {kind} p.mat c A B I on dense_on s T; M = s.K; save -ascii -double a.txt M"
    )
    assert_reads(A, B, "p.mat")
    for name, expected in {
        "I": np.eye(3),
        "on": A != 0,
        "dense_on": A != 0,
        "s.K": A,
        "T": A.T,
    }.items():
        assert_reads_a(expected, f"p.mat:{name}")
    assert_reads_a(A, "a.txt")


def test_what_cannot_be_read_gets_the_line_that_saves_it_readably():
    octave("pkg load control; sys = ss(0.5, 1, 1, 0, 1); save -text t.mat sys; save -v7 b.mat sys")
    for name in ("t.mat", "b.mat"):
        assert "ssdata(sys); save(" in refusal("design", name)
    assert "'-v7'" in refusal("design", save("p.h5", b"\x89HDF" + bytes(400)))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["<f8", ">f8", "f4", "f2", "g", "i1", ">i2", "i8", "u4", "?"])
def test_npy_files(order, kind):
    a = (abs(A * 8) if kind == "u4" else A * 8).astype(kind, order=order)
    np.save("a.npy", a)
    assert_reads_a(a.astype(float), "a.npy")


@pytest.mark.parametrize("writer", [np.savez, np.savez_compressed])
def test_npz_files(writer):
    writer("p.npz", a=np.asfortranarray([A.T, A]), B=B, column=B[:, 0], notes=np.array(["x"]))
    assert_reads(A, B, "p.npz")
    assert_reads(A, B[:, :1], "p.npz", "--b", "p.npz:column")


@pytest.mark.parametrize("convert", [np.array, scipy.sparse.coo_matrix])
@pytest.mark.parametrize("a", [A, A + A.T, A - A.T, (A * 8).astype(int)])
def test_matrix_market_files(convert, a):
    scipy.io.mmwrite("a.mtx", convert(a))
    assert_reads_a(a, "a.mtx")


def test_a_matrix_market_pattern():
    scipy.io.mmwrite(
        "a.mtx", scipy.sparse.coo_matrix(A + A.T), field="pattern", symmetry="symmetric"
    )
    assert_reads_a(A + A.T != 0, "a.mtx")


@pytest.mark.parametrize(
    "contents",
    [
        CSV.encode("utf-8-sig"),
        CSV.encode("utf-16"),
        CSV.encode("utf-16-be"),
        ("Größe,°C,µ\n" + CSV).encode("cp1252"),
        CSV.replace("\n", "\r"),
        f'{{"name": "表", "A": {A.tolist()}}}'.encode("cp932"),
        "step,a,b,c\ns,m,m,m\n0,0.5,1,0\n1,0,0.25,-1.5\n2,0.125,0,0.75\n",
        CSV.replace("\n", ",,\r\n\r\n"),
        CSV.replace(",", "\t"),
        CSV.replace(",", "   "),
        CSV.replace(",", ", "),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t").replace(".", ","),
        CSV.replace(",", " ").replace("\n", ";\n"),
        '"0,5",1,0\n0,"0,25","-1,5"\n"0,125",0,"0,75"\n',
        "Plant no. 7, 2026\n\nx1,x2,x3\n" + CSV,
        "Plant 7\n" + CSV.replace(",", " "),
        "# comment, 1\n% more\n" + CSV + ",,\n# end\n",
        "sep=;\n" + CSV.replace(",", ";"),
        ",0,1,2\n0,0.5,1,0\n1,0,0.25,-1.5\n2,0.125,0,0.75\n",
        ",a,b,c\nx 1,0.5,1,0\nx 2,0,0.25,-1.5\nx 3,0.125,0,0.75\n",
        "5.0D-01 1.0d0 0\n0 2.5E-1 −1.5\n.125 0 0.075D+01\n",
        "[[0.5, 1, 0], [0, 0.25, -1.5], [0.125, 0, 0.75]]",
        gzip.compress(CSV.encode()),
        "0,1,2\n" + CSV,
        "1,0.5,1,0\n2,0,0.25,-1.5\n3,0.125,0,0.75\n",
        "node,7,3,5\n7,0.5,1,0\n3,0,0.25,-1.5\n5,0.125,0,0.75\n",
        ",c,a,b\na,0,0.5,1\nb,-1.5,0,0.25\nc,0.75,0.125,0\n",
        '"V 1" "V 2" "V 3"\n"1" 0.5 1 0\n"2" 0 0.25 -1.5\n"3" 0.125 0 0.75\n',
        "       0     1     2\n0  0.500  1.00  0.00\n1  0.000  0.25 -1.50\n2  0.125  0.00  0.75\n",
        '"a\n1","b\n2",c\n' + CSV,
        "Pump #1,Pump #2,Pump #3\n" + CSV.replace("\n", " #1\n"),
        CSV.replace(",1,0", ",TRUE,False"),
        "A = [0.5 1 ... % first row\n 0; 0, 0.25, -1.5\n 0.125 0 0.75];\n",
        "ans =\n\n 1.0e-03 *\n\n Columns 1 through 2\n500 1000\n0 250\n125 0\n"
        " Column 3\n0\n-1500\n750\n",
        repr(A),
        str(A),
        np.array2string(A, max_line_width=15),
    ],
)
def test_a_table_as_people_save_it(contents):
    assert_reads_a(A, save("a.csv", contents))


@pytest.mark.parametrize("column", ["0.5\n-0.25\n2\n", "0.5,-0.25,2", "0,5\n-0,25\n2\n"])
def test_one_input_as_a_row_or_a_column(column):
    assert_reads(
        A, np.array([[0.5], [-0.25], [2]]), "--a", save("a.csv", CSV), "--b", save("b.csv", column)
    )


def test_json_from_standard_input_with_other_case_and_a_flat_list():
    text = f'\ufeff{{"a": {A.tolist()}, // comment\r\n "b": [1, 0, 2,], "notes": {{}}}}'
    assert_reads(A, B[:, :1], "-", input=text)


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (CSV.replace("0.25", ""), "line 2, column 2: the cell is empty"),
        (CSV.replace("0.25", "n/a"), 'line 2, column 2: "n/a"'),
        (CSV.replace("0.5", "O.5"), 'line 1, column 1: "O.5"'),
        (CSV.replace("0.125", "#N/A"), 'line 3, column 1: "#N/A"'),
        (CSV.replace("0.75", "NaN"), "line 3, column 3"),
        (CSV.replace(",-1.5", ""), "line 2, column 3"),
        ("1,234\t1\n0\t1\n", 'line 1: "1,234" is ambiguous'),
        ("1,5;1\n0;1.234\n", "one decimal mark"),
        ("about 0.5\t1\n0\t1\n", "line 1"),
        ("", "empty"),
        (CSV.replace("0.5", ""), "line 1, column 1: the cell is empty"),
        ("source,target,weight\n1,2,0.5\n2,3,0.4\n3,4,0.3\n", "--edges"),
        ("0 1\n1 2\n2 3\n3 1\n", "--edges"),
        (str(np.eye(50)), "left out"),
        ("[1 2; 3 4]'", "not applied"),
        ("[1 2; 3 4", "not closed"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 3\n", "disagree"),
        ('{"A": [[1]], "A": [[2]]}', "twice"),
        ('{"A": [[1,\n NaN]]}', "line 2"),
        ("[" * 100_000, "only a matrix"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n", "2 entries are declared"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1\n", "line 3"),
        ("%%MatrixMarket matrix coordinate real general\n900000 900000 0\n", "too large"),
        (
            "# name: A\n# type: sparse matrix\n# nnz: 0\n# rows: 900000\n# columns: 900000\n",
            "too large",
        ),
        (
            b"\x93NUMPY\x01\x00\x44\x00{'descr': '<f8', 'fortran_order': False, "
            b"'shape': (900000, 900000)}\n",
            "too large",
        ),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_a_bad_file_is_named_with_its_line_and_cause(contents, cause):
    message = refusal("analyze", "--a", save("bad.txt", contents), "--b", "identity")
    assert "bad.txt" in message
    assert cause in message


def test_a_small_mat_file_that_declares_a_huge_matrix_is_refused():
    scipy.io.savemat(
        "p.mat", {"A": scipy.sparse.csc_matrix((900_000, 900_000))}, do_compression=True
    )
    assert "too large" in refusal("design", "p.mat")


def test_zero_order_hold_matches_scipy_and_a_continuous_plant_is_noticed(tmp_path):
    a, b = np.array([[0, 1, 0], [-400, -0.3, 5], [0, 0, -20.0]]), np.array([[0], [0], [1e6]])
    plant = write_json(tmp_path / "p.json", {"A": a, "B": b})
    held_a, held_b, *_ = scipy.signal.cont2discrete((a, b, np.eye(3), np.zeros((3, 1))), 0.05)
    assert_reads(held_a, held_b, plant, "--sample-time", 0.05)
    assert "--sample-time" in run(COMMAND, "analyze", plant).stderr
    assert run(COMMAND, "analyze", plant, "--sample-time", 0.05).stderr == ""
    assert run(COMMAND, "analyze", write_json(plant, {"A": held_a, "B": held_b})).stderr == ""
