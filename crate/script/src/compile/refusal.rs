//! What scripts cannot have, each with what to write instead.

use oxc_ast::ast::{Expression, Statement};

use crate::fault::Fault;

pub fn unsupported(what: &str, instead: &str) -> Fault {
    Fault::new(format_args!("scripts cannot use {what}; {instead}"))
}

pub fn regular_expression() -> Fault {
    unsupported("regular expressions", "use `includes`, `startsWith` or `split` with a string")
}

pub fn class() -> Fault {
    unsupported("classes", "use plain objects, and functions that take them")
}

pub fn import() -> Fault {
    unsupported("imports", "a model is one file, so copy in what it needs")
}

pub fn waiting(what: &str) -> Fault {
    unsupported(what, "to wait, schedule an event with `lp.schedule(delay, event)`")
}

pub fn statement(statement: &Statement) -> Fault {
    match statement {
        Statement::ClassDeclaration(_) => class(),
        Statement::ImportDeclaration(_) | Statement::ExportAllDeclaration(_) => import(),
        Statement::ExportDefaultDeclaration(_) => {
            unsupported("`export default`", "export by name, as in `export function start(lp)`")
        }
        Statement::TryStatement(_) => {
            unsupported("`try`", "test with `if` first, since a `throw` always ends the run")
        }
        Statement::DebuggerStatement(_) => unsupported("`debugger`", "use `lp.log(…)`"),
        Statement::WithStatement(_) => unsupported("`with`", "name the object each time"),
        Statement::FunctionDeclaration(_) => {
            unsupported("a function declaration here", "put it in a block")
        }
        _ => unsupported("this statement here", "see the manual for the language"),
    }
}

pub fn expression(expression: &Expression) -> Fault {
    match expression {
        Expression::RegExpLiteral(_) => regular_expression(),
        Expression::ClassExpression(_) | Expression::Super(_) => class(),
        Expression::ImportExpression(_) | Expression::MetaProperty(_) => import(),
        Expression::AwaitExpression(_) => waiting("`await`"),
        Expression::YieldExpression(_) => waiting("generators"),
        Expression::ThisExpression(_) => unsupported("`this`", "pass the object as an argument"),
        Expression::BigIntLiteral(_) => unsupported("BigInt", "numbers are exact up to 2 ** 53"),
        Expression::TaggedTemplateExpression(_) => {
            unsupported("tagged templates", "call the function with a string")
        }
        _ => unsupported("this expression", "see the manual for the language"),
    }
}

/// For the globals that JavaScript has and scripts do not.
pub fn global(name: &str) -> Option<Fault> {
    let what = format!("`{name}`");
    let instead = match name {
        "Date" | "performance" => "the simulation's time is `lp.now`",
        "eval" | "Function" => "write the code out",
        "RegExp" => return Some(regular_expression()),
        "require" => return Some(import()),
        "setTimeout" | "setInterval" | "Promise" | "queueMicrotask" => return Some(waiting(&what)),
        "module" | "exports" => "write `export function start(lp)`",
        "JSON" => "`lp.log(value)` shows any data, and `structuredClone(value)` copies it",
        "arguments" => "take a rest parameter, as in `(...values)`",
        "WeakMap" | "WeakSet" => "use `Map` or `Set`",
        "Symbol" => "use a string",
        "BigInt" => "numbers are exact up to 2 ** 53",
        "crypto" => "draw from `lp.uniform()`",
        "alert" | "print" => "use `lp.log(…)`",
        "Error" | "RangeError" | "TypeError" => "it can only be thrown, as in `throw new Error(…)`",
        "window" | "document" | "globalThis" | "self" | "process" | "fetch" | "localStorage" => {
            "a model reaches nothing outside the simulation"
        }
        _ if name.ends_with("Array") && name.contains(['8', '6', '3']) => {
            "use `new Array(length).fill(0)`"
        }
        _ => return None,
    };
    Some(unsupported(&what, instead))
}
