//! Level 4 MAT-files, which simulators such as Dymola and old benchmark collections still use.

use super::array::{Array, FromFile};
use super::element::Element;
use super::mat::DAMAGED;
use super::text;
use super::variables::Variables;
use anyhow::{Context, Result, bail, ensure};

const HEADER_BYTES: usize = 20;
const LONGEST_NAME: usize = 4096;
/// By the tens of a variable's type.
const ELEMENTS: [(Element, usize); 6] = [
    (Element::Float, 8),
    (Element::Float, 4),
    (Element::Signed, 4),
    (Element::Signed, 2),
    (Element::Unsigned, 2),
    (Element::Unsigned, 1),
];
// The units of a variable's type.
const TEXT: usize = 1;
const SPARSE: usize = 2;

struct Header {
    is_big_endian: bool,
    element: (Element, usize),
    class: usize,
    shape: Vec<usize>,
    is_complex: bool,
    name_length: usize,
}

fn header(bytes: &[u8]) -> Option<Header> {
    let words = bytes.get(..HEADER_BYTES)?.as_chunks::<4>().0;
    let is_big_endian = u32::from_be_bytes(words[0]) / 100 == 10;
    let read = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let [kind, rows, columns, imaginary, name_length] =
        [0, 1, 2, 3, 4].map(|word| read(words[word]) as usize);
    let kind = if is_big_endian { kind - 1000 } else { kind };
    let is_valid =
        kind % 10 <= SPARSE && imaginary <= 1 && (2..LONGEST_NAME).contains(&name_length);
    is_valid.then_some(Header {
        is_big_endian,
        element: *ELEMENTS.get(kind / 10)?,
        class: kind % 10,
        shape: vec![rows, columns],
        is_complex: imaginary == 1,
        name_length,
    })
}

pub fn is_mat(bytes: &[u8]) -> bool {
    header(bytes).is_some()
}

pub fn parse(mut bytes: &[u8]) -> Result<Variables> {
    let mut variables = Variables::default();
    while !bytes.is_empty() {
        let Header {
            is_big_endian,
            element: (element, size),
            class,
            shape,
            is_complex,
            name_length,
        } = header(bytes).context(DAMAGED)?;
        let name = &bytes.split_off(..HEADER_BYTES + name_length).context(DAMAGED)?[HEADER_BYTES..];
        let name = String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or(name));
        let length =
            shape[0].saturating_mul(shape[1]).saturating_mul(size << usize::from(is_complex));
        let data = bytes.split_off(..length).context(DAMAGED)?;
        let read = || {
            ensure!(!is_complex, "it is complex");
            Array::from_matlab(shape, element.decode(data, size, is_big_endian)?)
        };
        match (class, read()) {
            (TEXT, Ok(codes)) => variables.push_text(
                &name,
                codes.values.iter().map(|&code| char::from(code as u8)).collect(),
            ),
            (SPARSE, triples) => variables.push(&name, triples.and_then(sparse)),
            (_, array) => variables.push(&name, array),
        }
    }
    Ok(variables)
}

/// Rows of a row, a column and a value, counted from 1. The last holds the size.
fn sparse(triples: Array) -> Result<Array> {
    ensure!(triples.columns() == 3, "it is complex");
    let [entries @ .., [rows, columns, _]] = triples.values.as_chunks::<3>().0 else {
        bail!("it has no size")
    };
    let mut array = Array::zeros(vec![text::whole(*rows)?, text::whole(*columns)?])?;
    for &[row, column, value] in entries {
        array.add(text::whole(row - 1.0)?, text::whole(column - 1.0)?, value)?;
    }
    Ok(array)
}
