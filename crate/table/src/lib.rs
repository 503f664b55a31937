//! Tables as data, which the command prints as text or CSV and the lab draws.
//!
//! ```
//! use elastic_time_table::{Column, Format, Table};
//!
//! let table = Table::new("trials", "Trials")
//!     .with(Column::new("protocol", ["elastic", "padoc"]))
//!     .with(Column::new("seconds", [0.0021, 1.5]).labelled("Time").formatted(Format::Seconds));
//! assert_eq!(table.to_string(), "Protocol    Time\nelastic   2.1 ms\npadoc      1.5 s\n");
//! assert_eq!(table.to_csv(), "protocol,seconds\nelastic,0.0021\npadoc,1.5\n");
//! ```

mod cell;
mod column;
pub mod csv;
pub mod results;
mod table;
pub mod text;

pub use cell::Cell;
pub use column::{Column, Format};
pub use table::Table;
