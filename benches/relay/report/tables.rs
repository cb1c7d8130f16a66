//! The figures, as Markdown tables.

use super::{CPU, Growth, MEMORY, Measure, P50, P99, figure};
use crate::race::{Row, Table};
use crate::relay::Kind;
use crate::scenario::grouped;

pub fn scenario(table: &Table) -> String {
    let mut measures = vec![P50, P99, CPU];
    if table.scenario.measures_memory() {
        measures.push(MEMORY);
    }

    let mut header = vec!["Relay".to_owned()];
    header.extend(measures.iter().map(|m| format!("{}, {}", m.name, m.unit)));
    header.extend(["Lost", "Load's lateness, p99 µs"].map(String::from));

    let rows = table.rows.iter().map(|row| {
        let mut cells = vec![row.name.clone()];
        cells.extend(measures.iter().map(|measure| cell(*measure, table, row)));
        cells.push(format!("{} of {}", grouped(row.lost), grouped(row.sent)));
        cells.push(figure(row.load_lateness));
        cells
    });
    section(&table.scenario.to_string(), header, rows)
}

pub fn growth(few: &Table, many: &Table) -> String {
    let title =
        format!("CPU an input as sockets grow, at {} inputs a second", grouped(few.scenario.rate));
    let column = |table: &Table| format!("{} sockets, µs", grouped(table.scenario.sockets()));
    let mut header = vec!["Relay".to_owned(), column(few), column(many)];
    header.extend(["Growth, µs", "Growth, factor"].map(String::from));

    let rows = few.rows.iter().zip(&many.rows).map(|(few, many)| {
        let growth = Growth::between(few, many);
        vec![
            few.name.clone(),
            figure(few.cpu),
            figure(many.cpu),
            format!("{:+.2}", growth.micros),
            format!("{:.2}x", growth.factor),
        ]
    });
    section(&title, header, rows)
}

fn cell(measure: Measure, table: &Table, row: &Row) -> String {
    let value = (measure.of)(row).map(figure).unwrap_or_default();
    match measure.ratio(table, row) {
        Some(ratio) if row.kind != Kind::UWebSockets => format!("{value} ({}x)", figure(ratio)),
        _ => value,
    }
}

/// A titled table, padded so that it also reads well in a terminal.
pub fn section(
    title: &str,
    header: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> String {
    let columns = header.len();
    let mut lines: Vec<Vec<String>> = std::iter::once(header).chain(rows).collect();
    let width = |column: usize| {
        let widths = lines.iter().map(|line| line[column].chars().count());
        widths.max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    lines.insert(1, widths.iter().map(|width| "-".repeat(*width)).collect());

    let mut text = format!("### {title}\n\n");
    for line in lines {
        for (cell, width) in line.iter().zip(&widths) {
            text += &format!("| {cell:width$} ");
        }
        text += "|\n";
    }
    text
}
