//! NIST's Matrix Market exchange format.

use super::array::{Array, FromFile};
use super::text;
use anyhow::{Context, Result, bail, ensure};

pub fn is_matrix_market(text: &str) -> bool {
    text.trim_start()
        .trim_start_matches('%')
        .get(..12)
        .is_some_and(|banner| banner.eq_ignore_ascii_case("MatrixMarket"))
}

pub fn parse(text: &str) -> Result<Array> {
    let mut lines = text::lines(text);
    let banner = lines.next().map(|(_, line)| line.to_lowercase()).unwrap_or_default();
    let [_, "matrix", layout @ ("coordinate" | "array"), field, symmetry] =
        banner.split_whitespace().collect::<Vec<_>>()[..]
    else {
        bail!("line 1: expected \"%%MatrixMarket matrix coordinate|array FIELD SYMMETRY\"");
    };
    ensure!(field != "complex", "line 1: the matrix is complex");
    let mirror = match symmetry {
        "general" => None,
        "symmetric" | "hermitian" => Some(1.0),
        "skew-symmetric" => Some(-1.0),
        _ => bail!("line 1: unknown symmetry \"{}\"", text::excerpt(symmetry)),
    };
    let mut lines = lines.filter(|(_, line)| !line.trim_start().starts_with(['%', '#']));
    let (line, sizes) = lines.next().context("the line of sizes is missing")?;
    let sizes: Vec<usize> =
        text::numbers(line, sizes)?.into_iter().map(text::whole).collect::<Result<_>>()?;
    let (rows, columns, stored) = match (layout, &sizes[..]) {
        ("coordinate", &[rows, columns, stored]) => (rows, columns, Some(stored)),
        ("array", &[rows, columns]) => (rows, columns, None),
        _ => bail!("line {line}: the wrong number of sizes for the {layout} format"),
    };
    ensure!(mirror.is_none() || rows == columns, "line {line}: a {symmetry} matrix must be square");
    let mut array = Array::zeros(vec![rows, columns]).with_context(|| format!("line {line}"))?;
    // The array format lists columns in turn, and of a symmetric matrix the lower triangle.
    let first_row = |column: usize| mirror.map_or(0, |sign| column + usize::from(sign < 0.0));
    let mut places =
        (0..columns).flat_map(|column| (first_row(column)..rows).map(move |row| (row, column)));
    let mut count = 0;
    for (line, content) in lines {
        let numbers = text::numbers(line, content)?;
        let mut put = |(row, column): (usize, usize), value: f64| {
            count += 1;
            array.add(row, column, value)
        };
        let place = |row, column| anyhow::Ok((text::whole(row - 1.0)?, text::whole(column - 1.0)?));
        let outcome = match (stored, field, &numbers[..]) {
            (None, ..) => numbers.iter().try_for_each(|&value| {
                put(places.next().context("there are too many entries")?, value)
            }),
            (_, "pattern", &[row, column]) => place(row, column).and_then(|place| put(place, 1.0)),
            (_, _, &[row, column, value]) => place(row, column).and_then(|place| put(place, value)),
            _ => bail!("line {line}: expected a row, a column and a value"),
        };
        outcome.with_context(|| format!("line {line}"))?;
    }
    let declared = stored.unwrap_or_else(|| count + places.count());
    ensure!(count == declared, "{declared} entries are declared, but {count} are there");
    mirror.map_or(Ok(()), |sign| complete(&mut array, sign))?;
    Ok(array)
}

/// Fills in the other triangle. Some writers give both, which must then agree.
fn complete(array: &mut Array, sign: f64) -> Result<()> {
    let n = array.rows();
    for (row, column) in (0..n).flat_map(|row| (0..row).map(move |column| (row, column))) {
        let (lower, upper) =
            (array.values[row * n + column], sign * array.values[column * n + row]);
        ensure!(
            lower == 0.0 || upper == 0.0 || lower == upper,
            "it is declared symmetric or skew-symmetric, but entry {}, {} and its mirror image disagree",
            row + 1,
            column + 1
        );
        if lower != 0.0 || upper != 0.0 {
            array.values[row * n + column] = if lower != 0.0 { lower } else { upper };
            array.values[column * n + row] = sign * array.values[row * n + column];
        }
    }
    Ok(())
}
