//! Tables as aligned text.

use retropack::{Report, Table, Value};

use super::text::escaped;

const BAR_WIDTH: usize = 30;

/// Lines of `rows` under `columns`. A column that starts with a digit is aligned to the right.
pub fn align(columns: &[&str], rows: &[Vec<String>]) -> String {
    let header: Vec<_> = columns.iter().map(|name| name.to_string()).collect();
    let lines = || std::iter::once(&header).chain(rows);
    let is_number = |cell: &String| {
        cell.chars()
            .all(|c| c.is_ascii_digit() || ".%-".contains(c))
    };
    let layout: Vec<_> = (0..columns.len())
        .map(|i| {
            let width = lines().map(|row| row[i].chars().count()).max().unwrap_or(0);
            (width, rows.iter().all(|row| is_number(&row[i])))
        })
        .collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&layout).map(|(cell, &(width, to_right))| {
            if to_right {
                format!("  {cell:>width$}")
            } else {
                format!("  {cell:<width$}")
            }
        });
        cells.collect::<String>().trim_end().to_string()
    };
    lines().map(line).collect::<Vec<_>>().join("\n")
}

/// A bar for `value` out of `whole`, which would be `width` long. Anything above nothing shows.
pub fn bar(value: u64, whole: u64, width: usize) -> String {
    let length = (u128::from(value) * width as u128).div_ceil(whole.max(1).into());
    "#".repeat(width.min(length as usize))
}

/// A report's header fields, a line each, and then its tables.
pub fn details(report: &Report) -> Vec<String> {
    let field =
        |(name, value): &(&str, Value)| format!("  {name}: {}", escaped(&value.to_string()));
    report
        .fields
        .iter()
        .map(field)
        .chain(report.tables.iter().map(render))
        .collect()
}

fn render(table: &Table) -> String {
    let mut columns = table.columns.to_vec();
    let text = |row: &Vec<Value>| row.iter().map(|cell| escaped(&cell.to_string())).collect();
    let mut rows: Vec<Vec<String>> = table.rows.iter().map(text).collect();
    if table.histogram {
        let last = |row: &Vec<Value>| match row.last() {
            Some(&Value::Number(number)) => number,
            _ => 0,
        };
        let largest = table.rows.iter().map(last).max().unwrap_or(0);
        columns.push("");
        rows.iter_mut()
            .zip(&table.rows)
            .for_each(|(text, row)| text.push(bar(last(row), largest, BAR_WIDTH)));
    }
    format!("\n{}", align(&columns, &rows))
}
