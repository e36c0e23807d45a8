//! The keys of a layout file, their defaults and their limits.

use num_traits::Signed;
use toml::de::DeTable;

use super::fields::{Field, Fields};
use super::{Columns, Condition, Joint, Kind, Layout, Map, Objective};
use crate::error::Fault;
use crate::exact::{Rational, whole};

const FORMAT: usize = 1;
const MAX_DEGREE: usize = 7;
/// The highest degree that the runtime evaluates, and that CAD kernels write.
const MAX_BASIS_DEGREE: usize = 25;
const MAX_SPANS: usize = 128;
const MAX_CONDITIONS: usize = 256;
const MAX_OBJECTIVES: usize = 32;
const MAX_KNOTS: usize = 256;
const MAX_NAME: usize = 48;

const COMMON_KEYS: [&str; 5] = ["format", "name", "description", "degree", "knots"];
const MAP_KEYS: [&str; 7] =
    ["spans", "joint", "chain_rule", "columns", "labels", "match", "minimize"];

pub(super) fn layout(text: &str, file: &str) -> Result<Layout, Fault> {
    let document = DeTable::parse(text)
        .map_err(|error| Fault::at(&error.span().unwrap_or(0..0), error.message()))?;
    let top = Fields::new(document.get_ref(), 0..0, &[&COMMON_KEYS[..], &MAP_KEYS].concat())?;
    if let Some(format) = top.get("format") {
        let newer = |_| format.must(format!("be {FORMAT}: other formats need a newer version"));
        format.count(FORMAT..=FORMAT).map_err(newer)?;
    }
    let name = top.require("name")?;
    let (name, name_place) = (identifier(name)?, name.place());
    let description = top.read_or("description", "", Field::text)?;
    let words = description.split(is_separator);
    let description = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    let (degree, kind, place) = if let Some(field) = top.get("knots") {
        if let Some(stray) = MAP_KEYS.iter().find_map(|key| top.get(key)) {
            return Err(stray.must("be left out of a layout with `knots`"));
        }
        let degree = top.require("degree")?.count(1..=MAX_BASIS_DEGREE)?;
        (degree, Kind::Basis(knots(field, degree)?), field.place())
    } else {
        let degree = top.require("degree")?.count(1..=MAX_DEGREE)?;
        (degree, Kind::Map(map(&top, degree)?), top.require("spans")?.place())
    };
    Ok(Layout {
        file: file.into(),
        text: text.into(),
        name,
        name_place,
        description,
        degree,
        kind,
        place,
    })
}

/// Line breaks would end a comment in generated source, and direction marks would disguise it.
fn is_separator(c: char) -> bool {
    c.is_whitespace()
        || c.is_control()
        || matches!(c, '\u{200E}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Names become identifiers in Rust and C, so they hold nothing else.
fn identifier(field: Field<'_>) -> Result<String, Fault> {
    let text = field.text()?.trim();
    let plain = text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    if plain && text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.len() <= MAX_NAME {
        return Ok(text.into());
    }
    Err(field.must(format!(
        "start with a letter and hold at most {MAX_NAME} ASCII letters, digits, `-` and `_`"
    )))
}

fn knots(field: Field<'_>, degree: usize) -> Result<Vec<Rational>, Fault> {
    let mut knots: Vec<Rational> = Vec::new();
    for item in field.items(MAX_KNOTS)? {
        let knot = item.number()?;
        if knots.last().is_some_and(|last| *last > knot) {
            return Err(item.must("never decrease"));
        }
        if knots.iter().filter(|earlier| **earlier == knot).count() > degree {
            return Err(item.must(format!("repeat a value at most {} times", degree + 1)));
        }
        knots.push(knot);
    }
    if knots.len() < 2 * degree + 2 || knots[degree] == knots[knots.len() - 1 - degree] {
        return Err(field.must(format!("enclose a span, with {degree} more knots on each side")));
    }
    Ok(knots)
}

fn map(top: &Fields<'_>, degree: usize) -> Result<Map, Fault> {
    let field = top.require("spans")?;
    let counts = field.items(MAX_SPANS)?.into_iter().map(|item| item.count(1..=MAX_SPANS));
    let spans: Vec<usize> = counts.collect::<Result<_, _>>()?;
    let total = spans.iter().sum();
    if !(1..=MAX_SPANS).contains(&total) {
        return Err(
            field.must(format!("add up to 1 at least and {MAX_SPANS} at most, not {total}"))
        );
    }
    let joints = [("mean", Joint::Mean), ("first", Joint::First), ("second", Joint::Second)];
    let kinds = [("segments", Columns::Segments), ("conditions", Columns::Conditions)];
    let mut map = Map {
        spans,
        joint: top.read_or("joint", Joint::Mean, |field| field.choice(&joints))?,
        chain_rule: top.read_or("chain_rule", true, Field::flag)?,
        columns: top.read_or("columns", Columns::Segments, |field| field.choice(&kinds))?,
        labels: Vec::new(),
        conditions: Vec::new(),
        objectives: Vec::new(),
    };
    for section in top.read_or("match", Vec::new(), |field| field.items(MAX_CONDITIONS))? {
        map.conditions.extend(conditions(section, degree, total)?);
        if map.conditions.len() > MAX_CONDITIONS {
            return Err(section.must(format!("keep to the limit of {MAX_CONDITIONS} conditions")));
        }
    }
    for section in top.read_or("minimize", Vec::new(), |field| field.items(MAX_OBJECTIVES))? {
        let objective = objective(section, degree, total)?;
        if objective.of_error && map.columns == Columns::Conditions {
            return Err(section.must("say of = \"curve\": conditions give no input to differ from"));
        }
        map.objectives.push(objective);
    }
    map.labels = labels(top, &map, degree)?;
    if map.labels.is_empty() {
        return Err(top.require("columns")?.must("have at least one [[match]] to stand for"));
    }
    Ok(map)
}

fn derivative(section: &Fields<'_>, degree: usize) -> Result<usize, Fault> {
    section.read_or("derivative", 0, |field| field.count(0..=degree))
}

fn parameter(field: Field<'_>, total: usize) -> Result<Rational, Fault> {
    let s = field.number()?;
    if s.is_negative() || s > whole(total) {
        return Err(field.must(format!("lie from 0 to {total}, the sum of the spans, not at {s}")));
    }
    Ok(s)
}

fn conditions(section: Field<'_>, degree: usize, total: usize) -> Result<Vec<Condition>, Fault> {
    let section = section.table(&["derivative", "at"])?;
    let derivative = derivative(&section, degree)?;
    let condition = |item: Field<'_>| {
        Ok(Condition { derivative, at: parameter(item, total)?, place: item.place() })
    };
    section.require("at")?.items(MAX_CONDITIONS)?.into_iter().map(condition).collect()
}

fn objective(section: Field<'_>, degree: usize, total: usize) -> Result<Objective, Fault> {
    let section = section.table(&["derivative", "of", "weight", "over"])?;
    let weight = |field: Field<'_>| match field.number()? {
        weight if weight.is_negative() => Err(field.must("not be negative")),
        weight => Ok(weight),
    };
    let over = |field: Field<'_>| {
        let ends = field.items(2)?.into_iter().map(|item| parameter(item, total));
        let ends = <[Rational; 2]>::try_from(ends.collect::<Result<Vec<_>, _>>()?).ok();
        ends.filter(|[from, to]| from < to)
            .ok_or_else(|| field.must("be [from, to] with from < to"))
    };
    Ok(Objective {
        derivative: derivative(&section, degree)?,
        of_error: section
            .read_or("of", true, |of| of.choice(&[("error", true), ("curve", false)]))?,
        weight: section.read_or("weight", whole(1), weight)?,
        over: section.read_or("over", [whole(0), whole(total)], over)?,
    })
}

/// A name for each column. The defaults follow the paper: `p2_0` starts the second input.
fn labels(top: &Fields<'_>, map: &Map, degree: usize) -> Result<Vec<String>, Fault> {
    let defaults: Vec<String> = match map.columns {
        Columns::Segments => (1..=map.spans.len())
            .flat_map(|input| (0..=degree).map(move |i| format!("p{input}_{i}")))
            .collect(),
        Columns::Conditions => {
            let label = |c: &Condition| format!("r{}({})", "'".repeat(c.derivative), c.at);
            map.conditions.iter().map(label).collect()
        }
    };
    let Some(field) = top.get("labels") else { return Ok(defaults) };
    let items = field.items(defaults.len())?;
    if items.len() != defaults.len() {
        return Err(field.must(format!("name all {} columns", defaults.len())));
    }
    items.into_iter().map(identifier).collect()
}
