//! Level 5 MAT-files, after MathWorks' "MAT-File Format". The crates for them lack sparse arrays.

use super::array::{Array, FromFile};
use super::element::Element;
use super::text;
use super::variables::{DEEPEST_FIELD, SAVE_MATRICES, Variables};
use crate::limits::{MOST_FILE_BYTES, read_limited};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

// The types of data elements.
const INT8: u32 = 1;
const UINT8: u32 = 2;
const INT16: u32 = 3;
const UINT16: u32 = 4;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const SINGLE: u32 = 7;
const DOUBLE: u32 = 9;
const INT64: u32 = 12;
const UINT64: u32 = 13;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
const UTF16: u32 = 17;

// The classes of arrays, and their flags.
const CELL_CLASS: u32 = 1;
const STRUCT_CLASS: u32 = 2;
const OBJECT_CLASS: u32 = 3;
const CHAR_CLASS: u32 = 4;
const SPARSE_CLASS: u32 = 5;
const DOUBLE_CLASS: u32 = 6;
const UINT8_CLASS: u32 = 9;
const UINT64_CLASS: u32 = 15;
const OPAQUE_CLASS: u32 = 17;
const COMPLEX_FLAG: u32 = 0x800;
const LOGICAL_FLAG: u32 = 0x200;

pub(super) const DAMAGED: &str = "the MAT-file is cut short or damaged";

pub fn is_mat(bytes: &[u8]) -> bool {
    matches!(bytes.get(124..128), Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I']))
}

/// Of a file that `is_mat`.
pub fn is_version_7_3(bytes: &[u8]) -> bool {
    bytes[124..126].contains(&2)
}

/// A run of tagged data elements.
struct Elements<'b> {
    rest: &'b [u8],
    is_big_endian: bool,
}

impl<'b> Elements<'b> {
    fn within<'c>(&self, rest: &'c [u8]) -> Elements<'c> {
        Elements { rest, is_big_endian: self.is_big_endian }
    }

    fn take(&mut self, length: usize) -> Result<&'b [u8]> {
        self.rest.split_off(..length).context(DAMAGED)
    }

    fn word(&mut self) -> Result<u32> {
        let bytes = self.take(4)?.try_into()?;
        Ok(if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    /// The next element's type and data.
    fn next(&mut self) -> Result<(u32, &'b [u8])> {
        let kind = self.word()?;
        // A small element keeps its length in the upper half of its type.
        if kind >> 16 != 0 {
            return Ok((
                kind & 0xFFFF,
                self.take(4)?.get(..(kind >> 16) as usize).context(DAMAGED)?,
            ));
        }
        let length = self.word()? as usize;
        // Octave overstates the length of an object. A real cut shows in the elements within.
        let data = self.take(if kind == MATRIX { length.min(self.rest.len()) } else { length })?;
        if kind != COMPRESSED {
            self.take((length.wrapping_neg() % 8).min(self.rest.len()))?;
        }
        Ok((kind, data))
    }

    fn decode(&self, kind: u32, data: &[u8]) -> Result<Vec<f64>> {
        let (element, size) = match kind {
            INT8 => (Element::Signed, 1),
            UINT8 => (Element::Unsigned, 1),
            INT16 => (Element::Signed, 2),
            UINT16 => (Element::Unsigned, 2),
            INT32 => (Element::Signed, 4),
            UINT32 => (Element::Unsigned, 4),
            SINGLE => (Element::Float, 4),
            DOUBLE => (Element::Float, 8),
            INT64 => (Element::Signed, 8),
            UINT64 => (Element::Unsigned, 8),
            _ => bail!(DAMAGED),
        };
        element.decode(data, size, self.is_big_endian)
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let (kind, data) = self.next()?;
        self.decode(kind, data)
    }

    fn text(&mut self) -> Result<String> {
        let (kind, data) = self.next()?;
        if kind == UTF8 {
            return Ok(String::from_utf8_lossy(data).into_owned());
        }
        let units = self.decode(if kind == UTF16 { UINT16 } else { kind }, data)?;
        Ok(String::from_utf16_lossy(&units.iter().map(|&unit| unit as u16).collect::<Vec<_>>()))
    }

    fn indices(&mut self) -> Result<Vec<usize>> {
        self.numbers()?.into_iter().map(text::whole).collect()
    }

    /// Reads one matrix element. A struct gives its fields, as `name.field`.
    fn variable(mut self, field_name: Option<String>, variables: &mut Variables) -> Result<()> {
        let flags = *self.indices()?.first().context(DAMAGED)? as u32;
        let class = flags & 0xFF;
        let shape = if class == OPAQUE_CLASS { Vec::new() } else { self.indices()? };
        let own_name = String::from_utf8_lossy(self.next()?.1).into_owned();
        let name = field_name.clone().unwrap_or(own_name);
        if class == STRUCT_CLASS && shape == [1, 1] && name.matches('.').count() < DEEPEST_FIELD {
            let width = self.indices()?.first().copied().unwrap_or(1).max(1);
            for field in self.next()?.1.chunks(width) {
                let field = String::from_utf8_lossy(
                    field.split(|&byte| byte == 0).next().unwrap_or_default(),
                );
                let (_, data) = self.next()?;
                if !data.is_empty() {
                    self.within(data).variable(Some(format!("{name}.{field}")), variables)?;
                }
            }
        } else if class == CHAR_CLASS && !name.is_empty() {
            variables.push_text(&name, self.text().unwrap_or_default());
        // The nameless variable is where MATLAB keeps the data of objects.
        } else if !name.is_empty() {
            variables.push(&name, self.array(flags, shape));
        }
        Ok(())
    }

    fn array(&mut self, flags: u32, shape: Vec<usize>) -> Result<Array> {
        ensure!(flags & COMPLEX_FLAG == 0, "it is complex");
        match flags & 0xFF {
            OBJECT_CLASS | OPAQUE_CLASS => bail!("it is an object; {SAVE_MATRICES}"),
            SPARSE_CLASS if shape.len() == 2 => self.sparse(flags, shape),
            // Octave gives a sparse logical array the class of a dense one.
            UINT8_CLASS if shape.len() == 2 && self.holds_several() => self.sparse(flags, shape),
            DOUBLE_CLASS..=UINT64_CLASS => {
                crate::limits::entries(&shape)?;
                Array::from_matlab(shape, self.numbers()?)
            }
            _ => bail!("it is not a numeric matrix"),
        }
    }

    fn holds_several(&self) -> bool {
        let mut ahead = self.within(self.rest);
        ahead.next().and_then(|_| ahead.next()).is_ok()
    }

    fn sparse(&mut self, flags: u32, shape: Vec<usize>) -> Result<Array> {
        crate::limits::entries(&shape)?;
        let (rows, starts) = (self.indices()?, self.indices()?);
        // Writers disagree on how logical values are stored, but all of them are true.
        let values =
            if flags & LOGICAL_FLAG == 0 { self.numbers()? } else { vec![1.0; rows.len()] };
        Array::from_compressed_columns([shape[0], shape[1]], &starts, &rows, &values)
    }
}

pub fn parse(bytes: &[u8]) -> Result<Variables> {
    let mut elements = Elements { rest: &bytes[128..], is_big_endian: bytes[126] == b'M' };
    let (mut variables, mut inflated_bytes) = (Variables::default(), 0);
    while !elements.rest.is_empty() {
        let (mut kind, mut data) = elements.next()?;
        let inflated;
        if kind == COMPRESSED {
            let mut tag = [0; 8];
            std::io::Read::read_exact(&mut flate2::read::ZlibDecoder::new(data), &mut tag)
                .context(DAMAGED)?;
            let declared = u64::from(elements.within(&tag[4..]).word()?);
            inflated_bytes += declared;
            ensure!(
                inflated_bytes <= MOST_FILE_BYTES,
                "too large: it unpacks to more than the limit of {MOST_FILE_BYTES} bytes"
            );
            inflated = read_limited(std::io::Read::take(
                flate2::read::ZlibDecoder::new(data),
                declared + 16,
            ))
            .context(DAMAGED)?;
            (kind, data) = elements.within(&inflated).next()?;
        }
        if kind == MATRIX && !data.is_empty() {
            elements.within(data).variable(None, &mut variables)?;
        }
    }
    Ok(variables)
}

fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn variable(name: &str, class: u32, shape: &[usize], data: Vec<u8>) -> Vec<u8> {
    let flags = element(UINT32, &u64::from(class).to_le_bytes());
    let shape: Vec<u8> = shape.iter().flat_map(|&length| (length as u32).to_le_bytes()).collect();
    element(MATRIX, &[flags, element(INT32, &shape), element(INT8, name.as_bytes()), data].concat())
}

fn string(name: &str, text: &str) -> Vec<u8> {
    let units: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    variable(name, CHAR_CLASS, &[1, units.len() / 2], element(UINT16, &units))
}

fn doubles(values: &[f64]) -> Vec<u8> {
    element(DOUBLE, &values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
}

/// An uncompressed, little-endian file of `matrices`, and of the numbers, booleans, strings and warnings of `json`.
pub fn write(json: &Value, matrices: &[(&str, Array)]) -> Vec<u8> {
    let mut bytes = format!("{:116}", "MATLAB 5.0 MAT-file, written by sparsact").into_bytes();
    bytes.extend(b"\0\0\0\0\0\0\0\0\x00\x01IM");
    let is_scalar = |(name, _): &(&String, &Value)| matrices.iter().all(|(own, _)| own != name);
    for (name, value) in json.as_object().into_iter().flatten().filter(is_scalar) {
        bytes.extend(match value {
            Value::Bool(flag) => variable(
                name,
                UINT8_CLASS | LOGICAL_FLAG,
                &[1, 1],
                element(UINT8, &[u8::from(*flag)]),
            ),
            Value::Number(number) => {
                variable(name, DOUBLE_CLASS, &[1, 1], doubles(number.as_f64().as_slice()))
            }
            Value::String(text) => string(name, text),
            Value::Array(lines) if name == "warnings" => {
                let cells =
                    lines.iter().filter_map(Value::as_str).flat_map(|line| string("", line));
                variable(name, CELL_CLASS, &[1, lines.len()], cells.collect())
            }
            _ => continue,
        });
    }
    for (name, array) in matrices {
        let by_columns = array.clone().transposed();
        let shape: Vec<usize> = by_columns.shape.iter().rev().copied().collect();
        bytes.extend(if *name == "schedule" {
            let flags: Vec<u8> = by_columns.values.iter().map(|&flag| flag as u8).collect();
            variable(name, UINT8_CLASS | LOGICAL_FLAG, &shape, element(UINT8, &flags))
        } else {
            variable(name, DOUBLE_CLASS, &shape, doubles(&by_columns.values))
        });
    }
    bytes
}
