//! Writes level 5 MAT-files, uncompressed and little-endian.

use crate::formats::Array;
use serde_json::Value;

const INT8: u32 = 1;
const UINT8: u32 = 2;
const UINT16: u32 = 4;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const CHAR_CLASS: u32 = 4;
const DOUBLE_CLASS: u32 = 6;
const LOGICAL_CLASS: u32 = 0x209;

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

fn doubles(values: &[f64]) -> Vec<u8> {
    element(DOUBLE, &values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
}

/// A file of `matrices`, and of the numbers, booleans and strings at the top of `json`.
pub fn file(json: &Value, matrices: &[(&str, Array)]) -> Vec<u8> {
    let mut bytes = format!("{:116}", "MATLAB 5.0 MAT-file, written by sparsact").into_bytes();
    bytes.extend(b"\0\0\0\0\0\0\0\0\x00\x01IM");
    let is_scalar = |(name, _): &(&String, &Value)| matrices.iter().all(|(own, _)| own != name);
    for (name, value) in json.as_object().into_iter().flatten().filter(is_scalar) {
        bytes.extend(match value {
            Value::Bool(flag) => {
                variable(name, LOGICAL_CLASS, &[1, 1], element(UINT8, &[u8::from(*flag)]))
            }
            Value::Number(number) => {
                variable(name, DOUBLE_CLASS, &[1, 1], doubles(number.as_f64().as_slice()))
            }
            Value::String(text) => {
                let units: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
                variable(name, CHAR_CLASS, &[1, units.len() / 2], element(UINT16, &units))
            }
            _ => continue,
        });
    }
    for (name, array) in matrices {
        let by_columns = array.clone().transposed();
        let shape: Vec<usize> = by_columns.shape.iter().rev().copied().collect();
        bytes.extend(if *name == "schedule" {
            let flags: Vec<u8> = by_columns.values.iter().map(|&flag| flag as u8).collect();
            variable(name, LOGICAL_CLASS, &shape, element(UINT8, &flags))
        } else {
            variable(name, DOUBLE_CLASS, &shape, doubles(&by_columns.values))
        });
    }
    bytes
}
