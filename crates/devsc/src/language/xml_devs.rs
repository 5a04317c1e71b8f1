//! DEVS models in XML.

use super::Language;
use super::devs::DEVS;
use crate::failure::Failure;

pub const XML_DEVS: Language = Language {
    name: "xml-devs",
    extensions: &["xml"],
    recognizes: devsc_xml_devs::recognizes,
    horizon: DEVS.horizon,
    compile: |context, request, module| {
        devsc_xml_devs::compile(context, request.files, module).ok_or(Failure::REPORTED)
    },
};
