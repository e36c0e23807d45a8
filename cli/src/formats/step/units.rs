//! Which unit of length each entity is in.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};

use super::parse::{Entities, Entity, Value};

/// A unit may be defined by another, but not without end.
const MAX_CONVERSIONS: usize = 8;
/// Millimetres in each prefixed metre.
const PREFIXES: [(&str, f64); 7] = [
    ("$", 1e3),
    ("KILO", 1e6),
    ("DECI", 1e2),
    ("CENTI", 10.0),
    ("MILLI", 1.0),
    ("MICRO", 1e-3),
    ("NANO", 1e-6),
];

pub(super) struct Units {
    /// For what a representation reaches: millimetres per unit, or `None` in a parameter space.
    reached: HashMap<u64, Option<f64>>,
    /// The units of all contexts, each once.
    all: Vec<f64>,
}

impl Units {
    /// Errors call the file `name`.
    pub(super) fn find(entities: &Entities<'_>, ids: &[u64], name: &str) -> Result<Self> {
        let mut contexts = HashMap::new();
        for (id, entity) in ids.iter().map(|id| (*id, &entities[id])) {
            let unit = context_unit(entity, entities)
                .with_context(|| format!("{name}:{}: #{id}", entity.line))?;
            contexts.extend(unit.map(|unit| (id, unit)));
        }
        let mut all: Vec<f64> = contexts.values().copied().collect();
        all.sort_by(f64::total_cmp);
        all.dedup();

        let mut reached = HashMap::new();
        for entity in ids.iter().map(|id| &entities[id]) {
            let unit = match representation_context(entity) {
                Some(_) if entity.is_any(&["DEFINITIONAL_REPRESENTATION"]) => None,
                Some(context) if contexts.contains_key(&context) => contexts.get(&context).copied(),
                _ => continue,
            };
            let mut pending = entity.references();
            while let Some(id) = pending.pop() {
                let item = entities.get(&id).filter(|item| {
                    representation_context(item).is_none() && !reached.contains_key(&id)
                });
                if let Some(item) = item.filter(|item| !item.is_any(&["CARTESIAN_POINT"])) {
                    reached.insert(id, unit);
                    pending.extend(item.references());
                }
            }
        }
        Ok(Self { reached, all })
    }

    pub(super) fn is_absent(&self) -> bool {
        self.all.is_empty()
    }

    /// Millimetres per unit, or `None` for a curve in a surface's parameters.
    pub(super) fn of(&self, id: u64) -> Result<Option<f64>> {
        match (self.reached.get(&id), &self.all[..]) {
            (Some(unit), _) => Ok(*unit),
            (None, []) => Ok(Some(1.0)),
            (None, [only]) => Ok(Some(*only)),
            (None, _) => bail!("it belongs to no shape, and the file has several units of length"),
        }
    }
}

fn representation_context(entity: &Entity<'_>) -> Option<u64> {
    entity.parts.iter().find_map(|(name, values)| match &values[..] {
        [Value::Text(_), Value::List(_), Value::Reference(context)]
            if name.to_ascii_uppercase().contains("REPRESENTATION") =>
        {
            Some(*context)
        }
        _ => None,
    })
}

fn context_unit(entity: &Entity<'_>, entities: &Entities<'_>) -> Result<Option<f64>> {
    let Some([.., units]) = entity.part("GLOBAL_UNIT_ASSIGNED_CONTEXT") else { return Ok(None) };
    let units =
        units.list()?.iter().map(|unit| unit.follow(entities)).collect::<Result<Vec<_>>>()?;
    units
        .into_iter()
        .find(|unit| unit.is_any(&["LENGTH_UNIT"]))
        .map(|unit| millimetres(unit, entities))
        .transpose()
}

fn millimetres<'a>(mut unit: &'a Entity<'a>, entities: &'a Entities<'a>) -> Result<f64> {
    let mut factor = 1.0;
    for _ in 0..MAX_CONVERSIONS {
        if let Some([.., prefix, _]) = unit.part("SI_UNIT") {
            let known = PREFIXES.iter().find(|it| it.0.eq_ignore_ascii_case(prefix.text()));
            let size = known.map(|it| it.1 * factor).filter(|size| size.is_normal() && *size > 0.0);
            return size.context("its unit of length is unknown, or not positive");
        }
        let Some([.., measure]) = unit.part("CONVERSION_BASED_UNIT") else { break };
        let measure = measure.follow(entities)?;
        let Some([value, base]) =
            measure.parts.iter().map(|part| &*part.1).find(|values| values.len() == 2)
        else {
            break;
        };
        (factor, unit) = (factor * value.number()?, base.follow(entities)?);
    }
    bail!("its unit of length is not defined in metres")
}
