//! What version 0.1.0 stored opens whole and gives the same digest. That version made the files in
//! `stored/`; never make them anew.

mod stored_files;
