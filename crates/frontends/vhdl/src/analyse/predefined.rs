//! The operators and subprograms that come with each type.

use devsc_ir::Span;
use devsc_vhdl_syntax::ast::Ident;

use super::Analyser;
use crate::design::{
    Class, Implementation, ItemKind, Mode, Parameter, Primitive, Subprogram, TypeId, TypeKind,
};

const LOGIC: &[&str] = &["and", "or", "xor", "nand", "nor", "xnor"];
const SHIFTS: &[&str] = &["sll", "srl", "sla", "sra", "rol", "ror"];
const ORDER: &[&str] = &["<", "<=", ">", ">="];

fn parameter(name: &str, class: Class, mode: Mode, ty: TypeId) -> Parameter<'_> {
    Parameter {
        name,
        class,
        mode,
        ty,
        default: None,
    }
}

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn universal_types(&mut self) {
        self.place.part = super::Part::Package;
        self.design.standard.universal_integer =
            self.new_type("universal_integer", TypeKind::Integer);
        self.design.standard.universal_real = self.new_type("universal_real", TypeKind::Real);
    }

    pub(super) fn declare_predefined(&mut self, ty: TypeId, span: Span) {
        if self.place.region == self.standard {
            self.note_standard_type(ty, span);
        }
        let (ty, standard) = (self.design.base(ty), self.design.standard);
        match self.design[ty].kind {
            _ if self.design.is_nature(ty) => return,
            TypeKind::Incomplete => return,
            TypeKind::File(element) => return self.file_subprograms(ty, element, span),
            TypeKind::Access(_) => self.implicit(
                "deallocate",
                &[parameter("p", Class::Variable, Mode::InOut, ty)],
                None,
                span,
            ),
            TypeKind::Integer | TypeKind::Real | TypeKind::Physical(_) => self.arithmetic(ty, span),
            _ => {}
        }
        self.operators(&["=", "/="], &[ty, ty], standard.boolean, span);
        let element = self.design.vector_element(ty);
        if self.design.is_scalar(ty) || element.is_some_and(|it| self.design.is_discrete(it)) {
            self.operators(ORDER, &[ty, ty], standard.boolean, span);
        }
        let operand = |name| parameter(name, Class::Constant, Mode::In, ty);
        if self.design.is_scalar(ty) {
            for name in ["minimum", "maximum"] {
                self.implicit(name, &[operand("l"), operand("r")], Some(ty), span);
            }
        }
        // STANDARD declares its own, as `string` comes after most of its types.
        if self.place.region != self.standard
            && (self.design.is_scalar(ty) || self.design.is_string_like(ty))
        {
            self.implicit(
                "to_string",
                &[operand("value")],
                Some(standard.string),
                span,
            );
        }
        if [standard.bit, standard.boolean].contains(&self.design.base(element.unwrap_or(ty))) {
            self.operators(LOGIC, &[ty, ty], ty, span);
            self.operators(&["not"], &[ty], ty, span);
            if element.is_some() {
                self.operators(SHIFTS, &[ty, standard.integer], ty, span);
            }
        }
        if let Some(element) = element {
            for operands in [[ty, ty], [ty, element], [element, ty], [element, element]] {
                self.operators(&["&"], &operands, ty, span);
            }
        }
    }

    fn note_standard_type(&mut self, ty: TypeId, span: Span) {
        let name = self.type_name(ty);
        let standard = &mut self.design.standard;
        *match name {
            "boolean" => &mut standard.boolean,
            "bit" => &mut standard.bit,
            "character" => &mut standard.character,
            "severity_level" => &mut standard.severity_level,
            "integer" => &mut standard.integer,
            "real" => &mut standard.real,
            "time" => &mut standard.time,
            "string" => &mut standard.string,
            "real_vector" => &mut standard.real_vector,
            "file_open_kind" => &mut standard.file_open_kind,
            "file_open_status" => &mut standard.file_open_status,
            _ => return,
        } = ty;
        let (integer, real) = (standard.universal_integer, standard.universal_real);
        if name == "severity_level" {
            // The bounds of `integer` are written with a minus sign.
            self.operators(&["-"], &[integer], integer, span);
        }
        if name == "integer" {
            self.regions[self.place.region].names.remove("\"-\"");
            self.declare_predefined(integer, span);
            self.declare_predefined(real, span);
            self.operators(&["*", "/"], &[real, integer], real, span);
            self.operators(&["*"], &[integer, real], real, span);
        }
    }

    fn arithmetic(&mut self, ty: TypeId, span: Span) {
        let standard = self.design.standard;
        self.operators(&["+", "-"], &[ty, ty], ty, span);
        self.operators(&["+", "-", "abs"], &[ty], ty, span);
        if !self.design.is_real(ty) {
            self.operators(&["mod", "rem"], &[ty, ty], ty, span);
        }
        if !self.design.is_physical(ty) {
            self.operators(&["*", "/"], &[ty, ty], ty, span);
            return self.operators(&["**"], &[ty, standard.integer], ty, span);
        }
        for number in [standard.integer, standard.real] {
            self.operators(&["*", "/"], &[ty, number], ty, span);
            self.operators(&["*"], &[number, ty], ty, span);
        }
        self.operators(&["/"], &[ty, ty], standard.universal_integer, span);
    }

    fn file_subprograms(&mut self, ty: TypeId, element: TypeId, span: Span) {
        let standard = self.design.standard;
        let file = parameter("f", Class::File, Mode::InOut, ty);
        let read_mode = self.node(
            crate::design::ExprKind::Integer(0),
            standard.file_open_kind,
            span,
        );
        let name = parameter("external_name", Class::Constant, Mode::In, standard.string);
        let kind = Parameter {
            default: Some(read_mode),
            ..parameter(
                "open_kind",
                Class::Constant,
                Mode::In,
                standard.file_open_kind,
            )
        };
        let result = |name, ty| parameter(name, Class::Variable, Mode::Out, ty);
        self.implicit("file_open", &[file, name, kind], None, span);
        self.implicit(
            "file_open",
            &[
                result("status", standard.file_open_status),
                file,
                name,
                kind,
            ],
            None,
            span,
        );
        self.implicit("file_close", &[file], None, span);
        self.implicit("flush", &[file], None, span);
        self.implicit("read", &[file, result("value", element)], None, span);
        if !self.design.is_constrained(element) {
            self.implicit(
                "read",
                &[
                    file,
                    result("value", element),
                    result("length", standard.integer),
                ],
                None,
                span,
            );
        }
        self.implicit(
            "write",
            &[file, parameter("value", Class::Constant, Mode::In, element)],
            None,
            span,
        );
        self.implicit("endfile", &[file], Some(standard.boolean), span);
    }

    fn operators(&mut self, symbols: &[&str], operands: &[TypeId], result: TypeId, span: Span) {
        let operand = |(name, &ty)| parameter(name, Class::Constant, Mode::In, ty);
        let parameters: Vec<Parameter<'a>> =
            ["l", "r"].into_iter().zip(operands).map(operand).collect();
        for symbol in symbols {
            self.implicit(self.quoted(symbol), &parameters, Some(result), span);
        }
    }

    fn implicit(
        &mut self,
        name: &'a str,
        parameters: &[Parameter<'a>],
        result: Option<TypeId>,
        span: Span,
    ) {
        let implementation =
            Primitive::named(name).map_or(Implementation::Missing, Implementation::Implicit);
        let subprogram = Subprogram {
            parameters: self.list(parameters),
            result,
            is_impure: false,
            implementation,
        };
        let item = self.add_item(Ident { text: name, span }, ItemKind::Subprogram(subprogram));
        self.regions[self.place.region]
            .names
            .entry(name)
            .or_default()
            .push(item);
    }
}
