//! Receives the tree that html5ever builds, and keeps none of it.

use std::borrow::Cow;
use std::cell::Cell;
use std::rc::Rc;

use html5ever::tendril::StrTendril;
use html5ever::tree_builder::{ElementFlags, NodeOrText, QuirksMode, TreeSink};
use html5ever::{Attribute, LocalName, QualName, expanded_name, local_name, ns};

use super::scan::Seen;

/// Making an element costs about as much as looking at this many.
const STEPS_PER_ELEMENT: usize = 8;

pub(super) type Handle = Rc<Node>;

pub(super) struct Node {
    name: QualName,
    /// The name and content of a `meta` element.
    meta: Option<(StrTendril, StrTendril)>,
    /// Whether it is inside a template, where nothing takes effect.
    is_inert: Cell<bool>,
    is_integration_point: bool,
}

pub(super) struct Sink {
    document: Handle,
    steps: Cell<usize>,
    has_body: Cell<bool>,
    meta: Cell<Option<Seen>>,
}

impl Node {
    /// Any node that is not an element.
    fn other(is_inert: bool) -> Handle {
        let name = QualName::new(None, ns!(), local_name!(""));
        Rc::new(Self {
            name,
            meta: None,
            is_inert: Cell::new(is_inert),
            is_integration_point: false,
        })
    }
}

impl Default for Sink {
    fn default() -> Self {
        Self {
            document: Node::other(false),
            steps: Cell::new(0),
            has_body: Cell::new(false),
            meta: Cell::new(None),
        }
    }
}

impl Sink {
    pub(super) fn steps(&self) -> usize {
        self.steps.get()
    }

    pub(super) fn has_body(&self) -> bool {
        self.has_body.get()
    }

    /// The tag that the last token added, if it added one.
    pub(super) fn take_meta(&self) -> Option<Seen> {
        self.meta.take()
    }

    fn count(&self, steps: usize) {
        self.steps.update(|so_far| so_far + steps);
    }

    fn place(&self, child: NodeOrText<Handle>, is_inert: bool, is_in_head: bool) {
        let NodeOrText::AppendNode(node) = child else { return };
        node.is_inert.set(is_inert);
        if is_inert {
            return;
        }
        if matches!(
            node.name.expanded(),
            expanded_name!(html "body") | expanded_name!(html "frameset")
        ) {
            self.has_body.set(true);
        }
        if let Some((name, content)) = node.meta.clone() {
            self.meta.set(Some(Seen::Meta { name, content, is_in_head }));
        }
    }
}

impl TreeSink for Sink {
    type Handle = Handle;
    type Output = ();
    type ElemName<'a> = &'a QualName;

    fn get_document(&self) -> Handle {
        self.document.clone()
    }

    fn elem_name<'a>(&'a self, node: &'a Handle) -> &'a QualName {
        self.count(1);
        &node.name
    }

    fn same_node(&self, one: &Handle, other: &Handle) -> bool {
        self.count(1);
        Rc::ptr_eq(one, other)
    }

    fn create_element(
        &self,
        name: QualName,
        attributes: Vec<Attribute>,
        flags: ElementFlags,
    ) -> Handle {
        self.count(STEPS_PER_ELEMENT + attributes.len());
        let value = |wanted: LocalName| {
            let found = attributes.iter().find(|attribute| attribute.name.local == wanted);
            found.map(|attribute| attribute.value.clone())
        };
        let is_meta = name.expanded() == expanded_name!(html "meta");
        let meta = is_meta
            .then(|| value(local_name!("name")).zip(value(local_name!("content"))))
            .flatten();
        let is_integration_point = flags.mathml_annotation_xml_integration_point;
        Rc::new(Node { name, meta, is_inert: Cell::new(false), is_integration_point })
    }

    fn append(&self, parent: &Handle, child: NodeOrText<Handle>) {
        let is_in_head = parent.name.expanded() == expanded_name!(html "head") && !self.has_body();
        self.place(child, parent.is_inert.get(), is_in_head);
    }

    fn append_before_sibling(&self, sibling: &Handle, child: NodeOrText<Handle>) {
        self.place(child, sibling.is_inert.get(), false);
    }

    fn append_based_on_parent_node(&self, sibling: &Handle, _: &Handle, child: NodeOrText<Handle>) {
        self.append_before_sibling(sibling, child);
    }

    fn get_template_contents(&self, _: &Handle) -> Handle {
        Node::other(true)
    }

    fn create_comment(&self, _: StrTendril) -> Handle {
        Node::other(false)
    }

    fn create_pi(&self, _: StrTendril, _: StrTendril) -> Handle {
        Node::other(false)
    }

    fn is_mathml_annotation_xml_integration_point(&self, node: &Handle) -> bool {
        node.is_integration_point
    }

    fn allow_declarative_shadow_roots(&self, _: &Handle) -> bool {
        false
    }

    fn finish(self) {}
    fn parse_error(&self, _: Cow<'static, str>) {}
    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}
    fn set_quirks_mode(&self, _: QuirksMode) {}
    fn add_attrs_if_missing(&self, _: &Handle, _: Vec<Attribute>) {}
    fn remove_from_parent(&self, _: &Handle) {}
    fn reparent_children(&self, _: &Handle, _: &Handle) {}
}
