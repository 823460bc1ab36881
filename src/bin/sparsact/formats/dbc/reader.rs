//! A database's messages and attributes, and where each statement lies.

use super::source::Source;
use crate::formats::document::{path_of, read};
use crate::formats::text;
use crate::limits;
use anyhow::{Context, Result, anyhow, ensure};
use can_dbc_pest::{DbcParser, Pair, Parser, Rule};
use pest::error::InputLocation;
use std::collections::HashMap;
use std::ops::Range;

/// The parser's tree takes up to so many bytes for each of the file's.
const TREE_BYTES: usize = 200;
const EXTENDED_FLAG: u32 = 1 << 31;
const MOST_STANDARD_ID: u32 = 0x7FF;
/// Editors keep the signals that belong to no message in one of this name, which is never sent.
const PLACEHOLDER: &str = "VECTOR__INDEPENDENT_SIG_MSG";

pub struct Dbc {
    /// For messages.
    pub path: String,
    pub messages: Vec<Message>,
    pub(super) source: Source,
    pub(super) definitions: HashMap<String, Definition>,
    pub(super) defaults: HashMap<String, String>,
    /// By the attribute's name and its owner. Of several, the last holds.
    pub(super) values: HashMap<(String, Owner), Vec<Range<usize>>>,
    /// In the file's order.
    pub(super) statements: Vec<(Rule, Range<usize>)>,
}

pub struct Message {
    pub id: u32,
    /// It is cut to 32 characters if an attribute has the whole.
    short_name: String,
    pub bytes: u32,
    pub signals: Vec<Signal>,
}

pub struct Signal {
    short_name: String,
    /// Whether it is only in some of its message's frames.
    pub is_multiplexed: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Network,
    Message(u32),
    Signal(u32, String),
}

#[derive(Default)]
pub(super) struct Definition {
    pub is_for_messages: bool,
    /// That of a number. Two zeros are no limit.
    pub range: Option<[f64; 2]>,
    choices: Vec<String>,
}

impl Message {
    pub fn is_extended(&self) -> bool {
        self.id & EXTENDED_FLAG != 0 || self.id > MOST_STANDARD_ID
    }
}

impl Dbc {
    pub fn open(source: &str) -> Result<Self> {
        let path = path_of(source);
        let dbc = read(source).and_then(Self::parse).with_context(|| path.to_owned())?;
        Ok(Self { path: path.into(), ..dbc })
    }

    pub fn parse(bytes: Vec<u8>) -> Result<Self> {
        limits::require_room(bytes.len().saturating_mul(TREE_BYTES))?;
        let source = Source::new(bytes)?;
        // A backslash before a closing quote may end a path, or be half of a character of an Asian code page.
        let (shadow, unescaped) = (source.shadow.clone(), source.shadow.replace('\\', "_"));
        let parsed = DbcParser::parse(Rule::file, &shadow)
            .or_else(|error| DbcParser::parse(Rule::file, &unescaped).map_err(|_| error));
        let file = parsed.map_err(|error| {
            let (InputLocation::Pos(place) | InputLocation::Span((place, _))) = error.location;
            anyhow!("line {}: this is no statement of a CAN database", source.line_number(place))
        })?;
        let mut dbc = Self {
            path: String::new(),
            messages: Vec::new(),
            source,
            definitions: HashMap::new(),
            defaults: HashMap::new(),
            values: HashMap::new(),
            statements: Vec::new(),
        };
        for statement in file.flat_map(Pair::into_inner).filter(|own| own.as_rule() != Rule::EOI) {
            let place = place_of(&statement);
            dbc.statements.push((statement.as_rule(), place.clone()));
            dbc.add(statement)
                .with_context(|| format!("line {}", dbc.source.line_number(place.start)))?;
        }
        dbc.messages.retain(|message| message.short_name != PLACEHOLDER);
        ensure!(!dbc.messages.is_empty(), "it has no message");
        Ok(dbc)
    }

    fn add(&mut self, statement: Pair<Rule>) -> Result<()> {
        let parts = Parts::of(&statement, &self.source);
        let attribute = parts.first(Rule::attribute_name).unwrap_or_default();
        match statement.as_rule() {
            Rule::message => {
                let signal = |own: Pair<Rule>| {
                    let parts = Parts::of(&own, &self.source);
                    let is_multiplexed = parts
                        .first(Rule::multiplexer_indicator)
                        .is_some_and(|mark| mark.starts_with('m'));
                    Signal {
                        short_name: parts.first(Rule::signal_name).unwrap_or_default(),
                        is_multiplexed,
                    }
                };
                self.messages.push(Message {
                    id: parts.whole(Rule::message_id)?,
                    short_name: parts.first(Rule::message_name).unwrap_or_default(),
                    bytes: parts.whole(Rule::message_size)?,
                    signals: statement
                        .into_inner()
                        .filter(|own| own.as_rule() == Rule::signal)
                        .map(signal)
                        .collect(),
                });
            }
            Rule::attr_def => {
                let [least, most] =
                    [Rule::minimum, Rule::maximum].map(|end| text::number(&parts.first(end)?));
                let definition = Definition {
                    is_for_messages: parts
                        .first(Rule::object_type)
                        .is_some_and(|owner| owner == "BO_"),
                    range: least.zip(most).map(Into::into),
                    choices: parts.each(Rule::quoted_str).collect(),
                };
                self.definitions.insert(attribute, definition);
            }
            Rule::ba_def_def => {
                _ = self.defaults.insert(attribute, unquoted(&self.source, parts.value()))
            }
            Rule::attr_value => {
                let owner = match statement.into_inner().nth(1).map(|own| own.as_rule()) {
                    Some(Rule::msg_var_val) => Owner::Message(parts.whole(Rule::message_id)?),
                    Some(Rule::signal_var) => Owner::Signal(
                        parts.whole(Rule::message_id)?,
                        parts.first(Rule::ident).unwrap_or_default(),
                    ),
                    Some(Rule::number | Rule::quoted_str) => Owner::Network,
                    _ => return Ok(()),
                };
                self.values.entry((attribute, owner)).or_default().push(parts.value());
            }
            _ => {}
        }
        Ok(())
    }

    /// Its value or else its default, with the word for a choice. `None` if it is empty.
    fn attribute(&self, name: &str, owner: Owner) -> Option<String> {
        let place = self.values.get(&(name.into(), owner)).and_then(|places| places.last());
        let value = place
            .map(|place| unquoted(&self.source, place.clone()))
            .or(self.defaults.get(name).cloned())?;
        let choice =
            || self.definitions.get(name)?.choices.get(value.parse::<usize>().ok()?).cloned();
        choice().or(Some(value)).filter(|value| !value.is_empty())
    }

    pub fn of_network(&self, name: &str) -> Option<String> {
        self.attribute(name, Owner::Network)
    }

    pub fn of_message(&self, name: &str, message: &Message) -> Option<String> {
        self.attribute(name, Owner::Message(message.id))
    }

    /// A message's whole name, and then the one on its own line.
    pub fn names(&self, message: &Message) -> [String; 2] {
        let long = self.of_message("SystemMessageLongSymbol", message);
        [long.unwrap_or(message.short_name.clone()), message.short_name.clone()]
    }

    /// The same for a signal.
    pub fn signal_names(
        &self,
        message: &Message,
        Signal { short_name, .. }: &Signal,
    ) -> [String; 2] {
        let long =
            self.attribute("SystemSignalLongSymbol", Owner::Signal(message.id, short_name.clone()));
        [long.unwrap_or(short_name.clone()), short_name.clone()]
    }
}

/// Without the space and the line ends that it may end with.
fn place_of(pair: &Pair<Rule>) -> Range<usize> {
    let start = pair.as_span().start();
    start..start + pair.as_str().trim_end().len()
}

fn unquoted(source: &Source, place: Range<usize>) -> String {
    source.text(place).trim_matches('"').into()
}

/// All that a statement is made of, at any depth.
struct Parts<'s> {
    each: Vec<(Rule, Range<usize>)>,
    source: &'s Source,
}

impl<'s> Parts<'s> {
    fn of(statement: &Pair<Rule>, source: &'s Source) -> Self {
        let all = statement.clone().into_inner().flatten();
        Self { each: all.map(|own| (own.as_rule(), place_of(&own))).collect(), source }
    }

    fn each(&self, rule: Rule) -> impl Iterator<Item = String> {
        self.each
            .iter()
            .filter(move |own| own.0 == rule)
            .map(|own| unquoted(self.source, own.1.clone()))
    }

    fn first(&self, rule: Rule) -> Option<String> {
        self.each(rule).next()
    }

    fn whole(&self, rule: Rule) -> Result<u32> {
        let digits = self.first(rule).unwrap_or_default();
        digits.parse().ok().with_context(|| format!("{} is out of range", text::excerpt(&digits)))
    }

    /// Where an attribute's value lies.
    fn value(&self) -> Range<usize> {
        let last = self.each.iter().rfind(|own| matches!(own.0, Rule::number | Rule::quoted_str));
        last.map_or(0..0, |own| own.1.clone())
    }
}
