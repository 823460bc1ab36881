//! NumPy's `.npy` arrays and `.npz` archives.

use super::array::{Array, FromFile};
use super::element::Element;
use super::text;
use super::variables::Variables;
use crate::limits::{self, MOST_FILE_BYTES, read_limited};
use anyhow::{Context, Result, bail, ensure};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use std::io::{Cursor, Read};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// The header parser allocates what the file declares, and is slow on deep nesting.
fn check_header(bytes: &[u8]) -> Result<()> {
    let (length, start) = match bytes.get(6..12) {
        Some(&[1, _, low, high, ..]) => (u16::from_le_bytes([low, high]).into(), 10),
        Some(&[_, _, a, b, c, d]) => (u32::from_le_bytes([a, b, c, d]), 12),
        _ => bail!("the NumPy file is cut short"),
    };
    let header = bytes[start..].get(..length as usize).context("the NumPy file is cut short")?;
    ensure!(
        header.iter().filter(|byte| b"([{".contains(byte)).count() <= 3,
        "it is a record array, not a matrix"
    );
    let sizes =
        String::from_utf8_lossy(header.split(|&byte| byte == b'(').nth(1).unwrap_or_default())
            .into_owned();
    let sizes = sizes.split(|c: char| !c.is_ascii_digit()).filter(|size| !size.is_empty());
    limits::entries(&sizes.map(|size| size.parse().unwrap_or(usize::MAX)).collect::<Vec<_>>())
        .map(drop)
}

pub fn parse(mut bytes: &[u8]) -> Result<Array> {
    check_header(bytes)?;
    let header = NpyHeader::from_reader(&mut bytes).context("the NumPy header is damaged")?;
    let DType::Plain(kind) = header.dtype() else { bail!("it is a record array, not a matrix") };
    let element = match kind.type_char() {
        TypeChar::Float => Element::Float,
        TypeChar::Int => Element::Signed,
        TypeChar::Uint | TypeChar::Bool => Element::Unsigned,
        TypeChar::Complex => bail!("it is complex"),
        _ => bail!("its type, {kind}, is not a real number"),
    };
    let shape = header.shape().iter().map(|&length| length as usize).collect();
    let values =
        element.decode(bytes, kind.size_field() as usize, kind.endianness() == Endianness::Big)?;
    if header.order() == Order::Fortran {
        Array::from_fortran(shape, values)
    } else {
        Array::new(shape, values)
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
