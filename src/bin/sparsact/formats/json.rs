//! JSON, with the comments and trailing commas that people leave in it.

use super::array::Array;
use super::text;
use anyhow::{Result, anyhow, bail, ensure};
use serde::de::{Deserialize, Deserializer, Error, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;
use std::collections::HashSet;

pub fn is_json(text: &str) -> bool {
    relax(text.get(..text.floor_char_boundary(1 << 16)).unwrap_or(text))
        .trim_start()
        .starts_with(['{', '['])
}

/// Blanks comments and trailing commas. Lines and columns stay where they are.
fn relax(text: &str) -> String {
    let (mut bytes, mut index) = (text.as_bytes().to_vec(), 0);
    let (mut comma, mut previous) = (None, b' ');
    while let Some(&byte) = bytes.get(index) {
        let rest = &text.as_bytes()[index..];
        let comment = match rest {
            [b'#', ..] | [b'/', b'/', ..] => {
                rest.iter().position(|&byte| byte == b'\n').or(Some(rest.len()))
            }
            [b'/', b'*', inner @ ..] => inner
                .windows(2)
                .position(|pair| pair == b"*/")
                .map(|end| end + 4)
                .or(Some(rest.len())),
            [0xC2, 0xA0, ..] => Some(2),
            _ => None,
        };
        if let Some(length) = comment {
            bytes[index..index + length]
                .iter_mut()
                .filter(|byte| **byte != b'\n')
                .for_each(|byte| *byte = b' ');
            index += length;
            continue;
        }
        if let (b']' | b'}', Some(comma)) = (byte, comma) {
            bytes[comma] = b' ';
        }
        if !byte.is_ascii_whitespace() {
            comma = (byte == b',' && !b"[{,".contains(&previous)).then_some(index);
            previous = byte;
        }
        index += 1;
        while byte == b'"'
            && let Some(&inner) = bytes.get(index)
        {
            index += if inner == b'\\' { 2 } else { 1 };
            if inner == b'"' {
                break;
            }
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Deserialises an object only to refuse a key that comes twice; a `Value` would keep the last.
struct UniqueKeys;

impl<'de> Visitor<'de> for UniqueKeys {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Self, M::Error> {
        let mut seen = HashSet::new();
        while let Some((key, IgnoredAny)) = map.next_entry::<String, _>()? {
            if let Some(key) = seen.replace(key) {
                return Err(M::Error::custom(format!("the key \"{key}\" comes twice")));
            }
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for UniqueKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self)
    }
}

pub fn parse(text: &str) -> Result<Value> {
    let text = relax(text);
    let value: Value = serde_json::from_str(&text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let near = &line[line.floor_char_boundary(error.column().saturating_sub(12))..];
        anyhow!("not valid JSON: {error}, near \"{}\"", text::excerpt(near.trim()))
    })?;
    if value.is_object() {
        serde_json::from_str::<UniqueKeys>(&text)?;
    }
    Ok(value)
}

/// Nested lists of numbers or booleans.
pub fn array(value: &Value) -> Result<Array> {
    let firsts = std::iter::successors(value.as_array(), |list| list.first()?.as_array());
    let (shape, mut values): (Vec<usize>, _) = (firsts.map(Vec::len).collect(), Vec::new());
    flatten(value, &shape, &mut Vec::new(), &mut values)?;
    Array::new(shape, values)
}

fn flatten(
    value: &Value,
    shape: &[usize],
    path: &mut Vec<usize>,
    values: &mut Vec<f64>,
) -> Result<()> {
    let place = |path: &[usize]| match path {
        [] => "it".to_owned(),
        _ => format!("entry {}", path.iter().map(|index| format!("[{index}]")).collect::<String>()),
    };
    match (value, shape) {
        (Value::Array(list), [length, inner @ ..]) => {
            ensure!(
                list.len() == *length,
                "{} has {} entries, where the first row has {length}",
                place(path),
                list.len()
            );
            for (index, item) in list.iter().enumerate() {
                path.push(index);
                flatten(item, inner, path, values)?;
                path.pop();
            }
        }
        (_, [_, ..]) => bail!("{} is not a list, as the first row is", place(path)),
        _ => {
            let number = value
                .as_f64()
                .or(value.as_bool().map(f64::from))
                .or_else(|| text::number(value.as_str()?));
            values.push(number.ok_or_else(|| {
                anyhow!("{} is not a number: {}", place(path), text::excerpt(&value.to_string()))
            })?);
        }
    }
    Ok(())
}

/// One key to a line, so that a schedule stays on one.
pub fn write(value: &Value) -> String {
    let entries = value.as_object().into_iter().flatten();
    let lines: Vec<_> = entries.map(|(key, value)| format!("  \"{key}\": {value}")).collect();
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}
