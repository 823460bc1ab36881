//! NumPy's `.npy` arrays and `.npz` archives.

use super::array::{Array, FromFile};
use super::element::Element;
use super::text;
use super::variables::Variables;
use crate::limits::{self, MOST_FILE_BYTES, read_limited};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use std::io::{Cursor, Read};

pub const MAGIC: &[u8] = b"\x93NUMPY";

const DAMAGED: &str = "the NumPy header is damaged";
/// What turns the header, a Python dictionary, into JSON once it has no white space. Python 2 ended
/// its sizes with `L`.
const TO_JSON: [(&str, &str); 9] = [
    ("L,", ","),
    ("L)", ")"),
    (",)", ")"),
    (",}", "}"),
    ("(", "["),
    (")", "]"),
    ("'", "\""),
    ("True", "true"),
    ("False", "false"),
];

/// The header, and the data that follow it.
fn split(bytes: &[u8]) -> Result<(Value, &[u8])> {
    const CUT_SHORT: &str = "the NumPy file is cut short";
    let (length, start) = match bytes.get(6..12) {
        Some(&[1, _, low, high, ..]) => (u16::from_le_bytes([low, high]).into(), 10),
        Some(&[_, _, a, b, c, d]) => (u32::from_le_bytes([a, b, c, d]), 12),
        _ => bail!(CUT_SHORT),
    };
    let (header, data) = bytes[start..].split_at_checked(length as usize).context(CUT_SHORT)?;
    let python: String = String::from_utf8_lossy(header).split_whitespace().collect();
    ensure!(!python.contains("'descr':["), "it is a record array, not a matrix");
    let json = TO_JSON.iter().fold(python, |text, (from, to)| text.replace(from, to));
    Ok((serde_json::from_str(&json).ok().context(DAMAGED)?, data))
}

pub fn parse(bytes: &[u8]) -> Result<Array> {
    ensure!(bytes.starts_with(MAGIC), DAMAGED);
    let (header, data) = split(bytes)?;
    // Such as `<f8`: the byte order, the kind and the size.
    let kind = header["descr"].as_str().context(DAMAGED)?;
    let (element, size) = match kind.as_bytes() {
        [_, b'f', ..] => (Element::Float, &kind[2..]),
        [_, b'i', ..] => (Element::Signed, &kind[2..]),
        [_, b'u' | b'b', ..] => (Element::Unsigned, &kind[2..]),
        [_, b'c', ..] => bail!("it is complex"),
        _ => bail!("its type, {}, is not a real number", text::excerpt(kind)),
    };
    let length = |length: &Value| length.as_u64().map(|length| length as usize);
    let shape = header["shape"].as_array().and_then(|shape| shape.iter().map(length).collect());
    let shape: Vec<usize> = shape.context(DAMAGED)?;
    limits::entries(&shape)?;
    let values =
        element.decode(data, size.parse().ok().context(DAMAGED)?, kind.starts_with('>'))?;
    match header["fortran_order"].as_bool().context(DAMAGED)? {
        true => Array::from_fortran(shape, values),
        false => Array::new(shape, values),
    }
}

pub fn parse_archive(bytes: &[u8]) -> Result<Variables> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).context("the archive is damaged")?;
    let (mut variables, mut unpacked) = (Variables::default(), 0u64);
    for index in 0..archive.len() {
        let member = archive.by_index(index).context("the archive is damaged")?;
        let Some(name) = member.name().strip_suffix(".npy").map(str::to_owned) else { continue };
        let size = member.size();
        unpacked = unpacked.saturating_add(size);
        ensure!(
            unpacked <= MOST_FILE_BYTES,
            "too large: it unpacks to more than the limit of {MOST_FILE_BYTES} bytes"
        );
        match read_limited(member.take(size + 1)) {
            // SciPy names the layout of a sparse matrix in three letters.
            Ok(bytes) if name == "format" && bytes.starts_with(MAGIC) => {
                let letters = bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
                variables.push_text(&name, String::from_utf8_lossy(letters).replace('\0', ""));
            }
            bytes => variables.push(&name, bytes.and_then(|bytes| parse(&bytes))),
        }
    }
    ensure!(
        !variables.names().is_empty(),
        "the archive holds no NumPy array; save a spreadsheet as CSV"
    );
    Ok(variables)
}

/// The matrix of an archive from `scipy.sparse.save_npz`; `None` for any other archive.
pub fn sparse(archive: &Variables) -> Option<Result<Array>> {
    let layout = archive.text("format").filter(|_| archive.names().contains(&"shape"))?;
    Some(read_sparse(archive, layout))
}

fn read_sparse(archive: &Variables, layout: &str) -> Result<Array> {
    let read =
        |name| archive.get(name).with_context(|| format!("the sparse matrix has no {name}"))?;
    let indices =
        |name| read(name)?.values.into_iter().map(text::whole).collect::<Result<Vec<_>>>();
    let ([rows, columns], data) = match indices("shape")?[..] {
        [rows, columns] => ([rows, columns], read("data")?),
        _ => bail!("the sparse array is not a matrix"),
    };
    let compressed = |shape| {
        Array::from_compressed_columns(
            shape,
            &indices("indptr")?,
            &indices("indices")?,
            &data.values,
        )
    };
    match layout {
        "csc" => return compressed([rows, columns]),
        "csr" => return Ok(compressed([columns, rows])?.transposed()),
        _ => {}
    }
    let mut array = Array::zeros(vec![rows, columns])?;
    match layout {
        "coo" => {
            let (rows, columns) = (indices("row")?, indices("col")?);
            ensure!(
                [rows.len(), columns.len()] == [data.values.len(); 2],
                "the sparse matrix is damaged"
            );
            for ((row, column), &value) in rows.into_iter().zip(columns).zip(&data.values) {
                array.add(row, column, value)?;
            }
        }
        "dia" => {
            for (offset, diagonal) in read("offsets")?.values.into_iter().zip(data.each_row()) {
                for (column, &value) in diagonal.iter().enumerate().take(columns) {
                    if let Some(row) =
                        text::whole(column as f64 - offset).ok().filter(|&row| row < rows)
                    {
                        array.add(row, column, value)?;
                    }
                }
            }
        }
        _ => {
            bail!("the sparse layout \"{}\" is not read; save its .tocsr()", text::excerpt(layout))
        }
    }
    Ok(array)
}
