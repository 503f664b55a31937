//! What scripts cannot have, each with what to write instead.

use oxc_ast::ast::{Expression, Statement};

use crate::fault::Fault;

pub fn unsupported(what: &str, instead: &str) -> Fault {
    Fault::new(format_args!("scripts cannot use {what}; {instead}"))
}

pub fn regular_expression() -> Fault {
    unsupported("regular expressions", "use `includes`, `startsWith` or `split` with a string")
}

pub fn misplaced_super() -> Fault {
    Fault::new(format_args!(
        "`super` can be called once, as a statement of a derived class's constructor that is in no \
         inner block, and its members can be read"
    ))
}

pub fn import() -> Fault {
    unsupported("imports", "a model is one file, so copy in what it needs")
}

pub fn waiting(what: &str) -> Fault {
    unsupported(
        what,
        "to wait, write a generator, `function*`, with `yield lp.timeout(delay)` in it",
    )
}

pub fn statement(statement: &Statement) -> Fault {
    match statement {
        Statement::ImportDeclaration(_) | Statement::ExportAllDeclaration(_) => import(),
        Statement::ExportDefaultDeclaration(_) => {
            unsupported("`export default`", "export by name, as in `export function start(lp)`")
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
        Expression::Super(_) => misplaced_super(),
        Expression::MetaProperty(it) if it.meta.name == "new" => {
            unsupported("`new.target`", "write `this.constructor`")
        }
        Expression::ImportExpression(_) | Expression::MetaProperty(_) => import(),
        Expression::AwaitExpression(_) => waiting("`await`"),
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
        "arguments" => "take a rest parameter, as in `(...values)`",
        "WeakMap" | "WeakSet" => "use `Map` or `Set`",
        "Symbol" => "use a string",
        "BigInt" => "numbers are exact up to 2 ** 53",
        "crypto" => "draw from `lp.uniform()`",
        "alert" | "print" => "use `lp.log(…)`",
        "this" => return Some(unsupported("`this` outside a function", "name the object")),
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
