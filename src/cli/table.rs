//! Tables on the terminal.

/// Prints rows with their columns lined up.
pub fn print_table<const COLUMNS: usize>(heading: [&str; COLUMNS], rows: Vec<[String; COLUMNS]>) {
    let rows = [vec![heading.map(String::from)], rows].concat();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: [usize; COLUMNS] = std::array::from_fn(width);
    for row in &rows {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        println!("{}", cells.collect::<String>().trim_end());
    }
}
