//! Typed access to TOML values that remembers where each one stands.

use std::ops::RangeInclusive;

use num_traits::ToPrimitive;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::number;
use crate::error::{Fault, Place};
use crate::exact::Rational;

/// A TOML table whose keys are all known. Keys are matched in any letter case.
pub(super) struct Fields<'a> {
    entries: Vec<Field<'a>>,
    place: Place,
}

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    key: &'static str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Fields<'a> {
    pub(super) fn new(
        table: &'a DeTable<'a>,
        place: Place,
        known: &[&'static str],
    ) -> Result<Self, Fault> {
        let mut fields = Self { entries: Vec::new(), place };
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        for (written, value) in entries {
            let name = written.get_ref();
            let Some(&key) = known.iter().find(|key| key.eq_ignore_ascii_case(name)) else {
                let (near, all) = (nearest(name, known), known.join(", "));
                let title = format!("unknown key `{name}`; did you mean `{near}`?");
                let place = written.span();
                return Err(Fault::at(&place, title).and(&place, format!("known here: {all}")));
            };
            if let Some(first) = fields.get(key) {
                let fault = Fault::at(&written.span(), format!("`{key}` is spelled in two ways"));
                return Err(fault.and(&first.place(), "first given here"));
            }
            fields.entries.push(Field { key, value });
        }
        Ok(fields)
    }

    pub(super) fn get(&self, key: &str) -> Option<Field<'a>> {
        self.entries.iter().find(|field| field.key == key).copied()
    }

    pub(super) fn require(&self, key: &str) -> Result<Field<'a>, Fault> {
        self.get(key).ok_or_else(|| Fault::at(&self.place, format!("the key `{key}` is missing")))
    }

    /// Reads `key` if it is there, and gives `default` if not.
    pub(super) fn read_or<T>(
        &self,
        key: &str,
        default: T,
        read: impl FnOnce(Field<'a>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.get(key).map_or(Ok(default), read)
    }
}

impl<'a> Field<'a> {
    pub(super) fn place(self) -> Place {
        self.value.span()
    }

    pub(super) fn must(self, demand: impl std::fmt::Display) -> Fault {
        Fault::at(&self.place(), format!("`{}` must {demand}", self.key))
    }

    pub(super) fn text(self) -> Result<&'a str, Fault> {
        self.value.get_ref().as_str().ok_or_else(|| self.must("be text in quotes"))
    }

    pub(super) fn flag(self) -> Result<bool, Fault> {
        self.value.get_ref().as_bool().ok_or_else(|| self.must("be true or false"))
    }

    pub(super) fn choice<T: Copy>(self, options: &[(&str, T)]) -> Result<T, Fault> {
        let text = self.text()?.trim();
        let found = options.iter().find(|option| option.0.eq_ignore_ascii_case(text));
        found.map(|option| option.1).ok_or_else(|| {
            let names: Vec<_> = options.iter().map(|option| format!("\"{}\"", option.0)).collect();
            self.must(format!("be one of {}", names.join(", ")))
        })
    }

    pub(super) fn number(self) -> Result<Rational, Fault> {
        let text = match self.value.get_ref() {
            DeValue::Integer(n) if n.radix() == 10 => n.as_str(),
            DeValue::Float(x) => x.as_str(),
            DeValue::String(text) => text,
            _ => "",
        };
        number::parse(text)
            .map_err(|why| Fault::at(&self.place(), format!("`{}`: {why}", self.key)))
    }

    pub(super) fn count(self, range: RangeInclusive<usize>) -> Result<usize, Fault> {
        let number = Some(self.number()?).filter(Rational::is_integer);
        number.and_then(|n| n.to_usize()).filter(|n| range.contains(n)).ok_or_else(|| {
            self.must(format!("be a whole number from {} to {}", range.start(), range.end()))
        })
    }

    /// The items of a list of at most `limit`. A lone value counts as a list of one.
    pub(super) fn items(self, limit: usize) -> Result<Vec<Self>, Fault> {
        match self.value.get_ref().as_array() {
            None => Ok(vec![self]),
            Some(items) if items.len() > limit => {
                Err(self.must(format!("keep to the limit of {limit} entries, not {}", items.len())))
            }
            Some(items) => Ok(items.iter().map(|value| Self { value, ..self }).collect()),
        }
    }

    pub(super) fn table(self, known: &[&'static str]) -> Result<Fields<'a>, Fault> {
        let table = self.value.get_ref().as_table();
        let table = table.ok_or_else(|| self.must(format!("be a section, [[{}]]", self.key)))?;
        Fields::new(table, self.place(), known)
    }
}

pub(super) fn nearest<'a>(word: &str, known: &[&'a str]) -> &'a str {
    let word: String = word.to_lowercase().chars().take(64).collect();
    let distance = |key: &&str| strsim::damerau_levenshtein(&word, key);
    known.iter().copied().min_by_key(distance).unwrap_or_default()
}
