//! The properties that things other than objects have.

macro_rules! known {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Known {
            No,
            $($variant,)*
        }

        impl Known {
            pub fn named(name: &str) -> Self {
                match name {
                    $($name => Self::$variant,)*
                    _ => Self::No,
                }
            }
        }
    };
}

known! {
    Length "length",
    Size "size",
    Id "id",
    Lps "lps",
    Now "now",
    Source "source",
    Neighbours "neighbours",
    State "state",
    Triggered "triggered",
    Value "value",
    Alive "alive",
    Priority "priority",
    Process "process",
    Since "since",
    Name "name",
    Capacity "capacity",
    Count "count",
    Waiting "waiting",
    Holders "holders",
    Items "items",
    Level "level",
}

impl Known {
    pub const OF_LP: [&str; 6] = ["id", "lps", "now", "source", "neighbours", "state"];
}
