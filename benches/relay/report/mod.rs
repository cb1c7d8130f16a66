//! The results, as Markdown and as a chart.

mod chart;
mod setting;
mod tables;
mod targets;

pub use self::chart::chart;
pub use self::setting::Setting;
use crate::race::{Row, Table};
use crate::relay::Kind;
use crate::scenario::grouped;

/// A figure that every relay has, and that is better when lower.
#[derive(Clone, Copy)]
struct Measure {
    name: &'static str,
    unit: &'static str,
    of: fn(&Row) -> Option<f64>,
}

const P50: Measure = Measure { name: "p50", unit: "µs", of: |row| Some(row.p50) };
const P99: Measure = Measure { name: "p99", unit: "µs", of: |row| Some(row.p99) };
const CPU: Measure = Measure { name: "CPU an input", unit: "µs", of: |row| Some(row.cpu) };
const MEMORY: Measure =
    Measure { name: "Memory a socket", unit: "KiB", of: |row| row.kib_a_socket };

impl Measure {
    /// uWebSockets' figure, which the others are compared with, if it raced.
    fn reference(self, table: &Table) -> Option<f64> {
        let mut rows = table.rows.iter();
        (self.of)(rows.find(|row| row.kind == Kind::UWebSockets)?)
    }

    fn ratio(self, table: &Table, row: &Row) -> Option<f64> {
        let reference = self.reference(table).filter(|figure| *figure > 0.0)?;
        Some((self.of)(row)? / reference)
    }
}

/// How one relay's CPU an input changes, from few sockets to many at the same rate.
struct Growth {
    micros: f64,
    factor: f64,
}

impl Growth {
    fn between(few: &Row, many: &Row) -> Self {
        Self { micros: many.cpu - few.cpu, factor: many.cpu / few.cpu }
    }
}

/// Neighbouring scenarios that differ only in their sockets.
fn growth_pairs(tables: &[Table]) -> impl Iterator<Item = (&Table, &Table)> {
    let neighbours = tables.iter().zip(tables.iter().skip(1));
    neighbours.filter(|(few, many)| {
        few.scenario.rate == many.scenario.rate && few.scenario.rooms < many.scenario.rooms
    })
}

pub fn markdown(setting: &Setting, tables: &[Table]) -> String {
    let mut sections = vec![setting.markdown()];
    sections.extend(tables.iter().map(tables::scenario));
    sections.extend(growth_pairs(tables).map(|(few, many)| tables::growth(few, many)));
    sections.extend(targets::markdown(tables));
    sections.join("\n")
}

/// About three significant digits.
fn figure(value: f64) -> String {
    match value {
        ..10.0 => format!("{value:.2}"),
        ..100.0 => format!("{value:.1}"),
        _ => grouped(value.round() as usize),
    }
}
