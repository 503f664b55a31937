//! What version 0.1.0 promised: programs written against it keep working, and what it stored opens
//! whole and gives the same digest. That version made the files in `stored/`; never make them anew.

mod api;
mod command;
mod stored_files;
