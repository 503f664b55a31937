//! Reading the part of JSON Schema that `schemars` writes.

use serde_json::{Map, Value};

/// One place in a schema: its own keywords, and those of the definitions that it refers to.
#[derive(Clone)]
pub(super) struct Shape<'a> {
    root: &'a Value,
    layers: Vec<&'a Map<String, Value>>,
    /// That of the field around it: the mean of a distribution of seconds is in seconds.
    outer_unit: Option<&'a str>,
}

impl<'a> Shape<'a> {
    pub fn of(root: &'a Value) -> Self {
        Self { root, layers: Vec::new(), outer_unit: None }.at(root)
    }

    fn at(&self, schema: &'a Value) -> Self {
        let mut shape = Self { root: self.root, layers: Vec::new(), outer_unit: self.unit() };
        shape.add(schema);
        shape
    }

    fn add(&mut self, schema: &'a Value) {
        let Some(layer) = schema.as_object() else { return };
        self.layers.push(layer);
        match layer.get("$ref").and_then(Value::as_str) {
            Some("#") => self.add(self.root),
            Some(target) => self.add(&self.root["$defs"][target.trim_start_matches("#/$defs/")]),
            None => {}
        }
        list(layer.get("allOf")).iter().for_each(|part| self.add(part));
    }

    pub fn keyword(&self, name: &str) -> Option<&'a Value> {
        self.layers.iter().find_map(|layer| layer.get(name))
    }

    pub fn number(&self, keyword: &str) -> Option<f64> {
        self.keyword(keyword)?.as_f64()
    }

    pub fn unit(&self) -> Option<&'a str> {
        self.keyword("x-unit").and_then(Value::as_str).or(self.outer_unit)
    }

    /// The alternatives that a value may take, none of which has alternatives itself.
    pub fn options(&self) -> Vec<Self> {
        self.options_from(0)
    }

    fn options_from(&self, first_layer: usize) -> Vec<Self> {
        let mut layers = self.layers[first_layer..].iter();
        let Some(choice) = layers.find_map(|layer| layer.get("oneOf").or(layer.get("anyOf")))
        else {
            return vec![self.clone()];
        };
        let expand = |option| {
            let mut shape = self.clone();
            shape.add(option);
            shape.options_from(self.layers.len())
        };
        list(Some(choice)).iter().flat_map(expand).collect()
    }

    /// The JSON types that it allows. None means any.
    pub fn types(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        list(self.keyword("type")).iter().filter_map(Value::as_str)
    }

    /// The strings that it allows, if it lists them.
    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        list(self.keyword("const").or(self.keyword("enum"))).iter().filter_map(Value::as_str)
    }

    /// The `kind` that selects this alternative.
    pub fn kind(&self) -> Option<&'a str> {
        self.field("kind")?.keyword("const")?.as_str()
    }

    fn properties(&self) -> impl Iterator<Item = &'a Map<String, Value>> {
        self.layers.iter().filter_map(|layer| layer.get("properties")?.as_object())
    }

    pub fn field_names(&self) -> Vec<&'a str> {
        self.properties().flat_map(Map::keys).map(String::as_str).collect()
    }

    pub fn field(&self, name: &str) -> Option<Self> {
        self.properties().find_map(|fields| fields.get(name)).map(|field| self.at(field))
    }

    pub fn required(&self) -> impl Iterator<Item = &'a str> {
        self.layers.iter().flat_map(|layer| list(layer.get("required"))).filter_map(Value::as_str)
    }

    /// The shape of the values, if this is a map whose keys are the user's own.
    pub fn map_values(&self) -> Option<Self> {
        let values = self.keyword("additionalProperties").filter(|values| **values != false)?;
        Some(self.at(values))
    }

    pub fn item(&self, index: usize) -> Option<Self> {
        let item = list(self.keyword("prefixItems")).get(index).or(self.keyword("items"))?;
        Some(self.at(item))
    }
}

/// Many keywords take either a list or a single value.
fn list(value: Option<&Value>) -> &[Value] {
    match value {
        Some(Value::Array(values)) => values,
        other => other.map(std::slice::from_ref).unwrap_or_default(),
    }
}
