//! JSON, with the comments and trailing commas that people leave in it.

use super::array::{Array, FromFile};
use super::text;
use super::variables::DEEPEST_FIELD;
use crate::limits;
use anyhow::{Result, anyhow, ensure};
use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;
use std::collections::HashSet;
use std::ops::Range;

/// A tree of `Value`s takes up to so many bytes for each byte of its text.
const TREE_BYTES: usize = 80;

/// Valid JSON, of which a part is parsed only when it is asked for.
pub struct Json {
    text: String,
    /// The keys, as `outer.inner` within objects. A file that is no object has one, with no name.
    members: Vec<(String, Range<usize>)>,
}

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
    String::from_utf8(bytes).unwrap_or_default()
}

/// An object's members as text. A key that comes twice is refused; a map would keep the last.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        let (mut seen, mut members) = (HashSet::new(), Vec::new());
        while let Some((key, value)) = map.next_entry::<String, _>()? {
            if !seen.insert(key.clone()) {
                return Err(M::Error::custom(format!("the key \"{key}\" comes twice")));
            }
            members.push((key, value));
        }
        Ok(members)
    }
}

pub fn parse(text: &str) -> Result<Json> {
    let text = relax(text);
    serde_json::from_str::<IgnoredAny>(&text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let near = &line[line.floor_char_boundary(error.column().saturating_sub(12))..];
        anyhow!("not valid JSON: {error}, near \"{}\"", text::excerpt(near.trim()))
    })?;
    let mut members = Vec::new();
    list_members(&text, text.trim(), (String::new(), 0), &mut members)?;
    Ok(Json { text, members })
}

fn list_members(
    whole: &str,
    part: &str,
    (name, depth): (String, usize),
    members: &mut Vec<(String, Range<usize>)>,
) -> Result<()> {
    if !part.starts_with('{') || depth > DEEPEST_FIELD {
        let start = part.as_ptr().addr() - whole.as_ptr().addr();
        members.push((name, start..start + part.len()));
        return Ok(());
    }
    for (key, value) in serde_json::Deserializer::from_str(part).deserialize_map(Members)? {
        let name = if depth == 0 { key } else { format!("{name}.{key}") };
        list_members(whole, value.get(), (name, depth + 1), members)?;
    }
    Ok(())
}

impl Json {
    pub fn names(&self) -> Vec<&str> {
        self.members.iter().map(|(name, _)| name.as_str()).filter(|name| !name.is_empty()).collect()
    }

    /// A member as it is written. The empty name gives a whole file that is no object.
    pub fn source(&self, name: &str) -> Option<&str> {
        let (_, place) = self.members.iter().find(|(own, _)| own == name)?;
        Some(&self.text[place.clone()])
    }

    pub fn value(&self, name: &str) -> Result<Option<Value>> {
        let Some(source) = self.source(name) else { return Ok(None) };
        limits::require_room(source.len().saturating_mul(TREE_BYTES))?;
        Ok(Some(serde_json::from_str(source)?))
    }

    /// A member that is a list of objects, each as a file of its own.
    pub fn objects(&self, name: &str) -> Result<Vec<Json>> {
        let items = serde_json::from_str::<Vec<&RawValue>>(self.source(name).unwrap_or_default());
        let are_objects =
            |items: &Vec<&RawValue>| items.iter().all(|item| item.get().starts_with('{'));
        let items = items.ok().filter(are_objects);
        let items = items.ok_or_else(|| anyhow!("\"{name}\" must be a list of objects"))?;
        items.into_iter().map(|item| parse(item.get())).collect()
    }

    /// Nested lists of numbers or booleans; `None` for null.
    pub fn array(&self, name: &str) -> Option<Result<Array>> {
        self.source(name).filter(|&source| source != "null").map(array)
    }
}

fn array(source: &str) -> Result<Array> {
    let entries = limits::entries(&[source.bytes().filter(|&byte| byte == b',').count() + 1])?;
    let mut reader = ArrayReader { values: Vec::with_capacity(entries), ..ArrayReader::default() };
    let read = (&mut reader).deserialize(&mut serde_json::Deserializer::from_str(source));
    ensure!(reader.fault.is_empty(), reader.fault);
    read?;
    Array::new(reader.shape.into_iter().flatten().collect(), reader.values)
}

/// Puts numbers straight into one vector.
#[derive(Default)]
struct ArrayReader {
    /// The length of the lists at each depth, once the first of them has ended.
    shape: Vec<Option<usize>>,
    path: Vec<usize>,
    values: Vec<f64>,
    fault: String,
}

impl ArrayReader {
    fn refuse<E: Error>(&mut self, complaint: &str) -> Result<(), E> {
        let indices: String = self.path.iter().map(|index| format!("[{index}]")).collect();
        let place = if indices.is_empty() { "it".into() } else { format!("entry {indices}") };
        self.fault = format!("{place} {complaint}");
        Err(E::custom(complaint))
    }
}

impl<'de> DeserializeSeed<'de> for &mut ArrayReader {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut ArrayReader {
    type Value = ();

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a number or a list")
    }

    fn visit_seq<S: SeqAccess<'de>>(self, mut list: S) -> Result<(), S::Error> {
        let depth = self.path.len();
        if depth == self.shape.len() {
            if !self.values.is_empty() {
                return self.refuse("is not a number: it is a list");
            }
            self.shape.push(None);
        }
        self.path.push(0);
        while list.next_element_seed(&mut *self)?.is_some() {
            self.path[depth] += 1;
        }
        let length = self.path.pop().unwrap_or(0);
        match *self.shape[depth].get_or_insert(length) {
            first if first == length => Ok(()),
            first => self.refuse(&format!("has {length} entries, where the first row has {first}")),
        }
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<(), E> {
        if self.path.len() < self.shape.len() {
            return self.refuse("is not a list, as the first row is");
        }
        self.values.push(number);
        Ok(())
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<(), E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<(), E> {
        self.visit_f64(number as f64)
    }

    fn visit_bool<E: Error>(self, truth: bool) -> Result<(), E> {
        self.visit_f64(truth.into())
    }

    fn visit_str<E: Error>(self, word: &str) -> Result<(), E> {
        match text::number(word) {
            Some(number) => self.visit_f64(number),
            None => self.refuse(&format!("is not a number: \"{}\"", text::excerpt(word))),
        }
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.refuse("is not a number: null")
    }
}

/// One key to a line, so that a schedule stays on one.
pub fn write(value: &Value) -> String {
    let entries = value.as_object().into_iter().flatten();
    let lines: Vec<_> = entries.map(|(key, value)| format!("  \"{key}\": {value}")).collect();
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}
