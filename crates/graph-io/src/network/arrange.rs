//! Putting the vertices of a network in the order of their modes.

use graphgas_graph_core::{Attribute, AttributeValue, Graph, Space};

use super::Network;
use crate::ReadError;

/// With the values of these vertices.
fn picked(attribute: &Attribute, vertices: &[u32]) -> Attribute {
    let (name, values) = (attribute.name(), vertices.iter().map(|&it| attribute.get(it)));
    if attribute.is_integer() {
        let integers = Vec::from_iter(vertices.iter().map(|&it| attribute.integer(it)));
        Attribute::integers(name, &integers)
    } else if attribute.is_boolean() {
        Attribute::booleans(name, values.map(|it| Some(it? == AttributeValue::Category("true"))))
    } else if attribute.levels().is_some() {
        Attribute::categories(name, &Vec::from_iter(values.map(|it| Some(it?.to_string()))))
    } else {
        let number =
            |value| if let Some(AttributeValue::Number(it)) = value { Some(it) } else { None };
        Attribute::numbers(name, values.map(number))
    }
}

impl Network {
    /// As a two-mode network, with the old index of each new vertex. There is a mode for each of its names, of
    /// which the graph may lack the last.
    pub(crate) fn in_modes(self, modes: &[bool]) -> Result<(Self, Vec<u32>), ReadError> {
        let (mut order, second): (Vec<u32>, Vec<u32>) =
            (0..modes.len() as u32).partition(|&vertex| !modes[vertex as usize]);
        let space =
            Space::two_mode(order.len() as u64, second.len() as u64).map_err(ReadError::new)?;
        order.extend(second);
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(new, &old)| places[old as usize] = new);
        let ties = self.graph.ties().map(|[a, b]| (places[a as usize], places[b as usize]));
        let graph = Graph::from_ties(space, ties).map_err(ReadError::new)?;
        let attributes = self.attributes.iter().map(|it| picked(it, &order)).collect();
        let unknown = self.unknown.iter().map(|pair| pair.map(|it| places[it as usize])).collect();
        Ok((Self { graph, names: self.names.picked(&order), attributes, unknown, ..self }, order))
    }
}
