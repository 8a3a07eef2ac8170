"""The derivation as STEM.docx, with Word's own equations. Its text is that of the LaTeX document."""

import base64
import io
import re
import zipfile

from derive.emit.docx.equations import with_word_equations
from derive.emit.docx.pandoc import Pandoc, elements
from derive.emit.latex.document.derivation import Derivation
from derive.emit.latex.document.escaping import keeping_unicode
from derive.emit.rendering import render
from derive.emit.request import Request

# A4 with margins of 25 mm, as in the LaTeX. Lengths are in twentieths of a point.
_PAGE = (
    '<w:sectPr><w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1417" w:right="1417" w:bottom="1417" '
    'w:left="1417" w:header="709" w:footer="709" w:gutter="0"/></w:sectPr>'
)
_LAST_SECTION = re.compile(r"<w:sectPr\b.*(?=</w:body>)|(?=</w:body>)", re.DOTALL)
_CENTRED_EQUATION = re.compile(r'<m:oMathParaPr>\s*<m:jc m:val="center"')
# Pandoc 2 writes these against the schema's order, and LibreOffice then closes every bracket with ")".
_END_BEFORE_SEPARATOR = re.compile(r"(<m:endChr [^>]*>)(<m:sepChr [^>]*>)")


def files(request: Request) -> dict[str, bytes]:
    model, pandoc = request.model, Pandoc()  # refuses before the work if it is missing
    with keeping_unicode():
        derivation = Derivation(model, request.measures, request.sweep)
        document = pandoc.read_latex(derivation.text("docx"))
    pictures = derivation.figures("png")
    if derivation.diagram:
        from derive.emit.diagram.picture import figure_bytes

        pictures["diagram"] = figure_bytes(derivation.diagram.figure, "png")
    for image in elements(document, "Image"):
        target = image["c"][2]
        target[0] = f"data:image/png;base64,{base64.b64encode(pictures[target[0]]).decode()}"
    return {f"{model.name}.docx": _styled(pandoc.write_docx(with_word_equations(document)))}


def _styled(docx: bytes) -> bytes:
    """With the look of a paper in place of pandoc's, and equations set from the left."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(docx)) as source, zipfile.ZipFile(output, "w") as target:
        for entry in source.infolist():
            content: str | bytes = source.read(entry)
            if entry.filename == "word/styles.xml":
                content = render("docx/styles.xml.j2")
            elif entry.filename == "word/document.xml":
                text = _LAST_SECTION.sub(_PAGE, source.read(entry).decode(), count=1)
                text = _END_BEFORE_SEPARATOR.sub(r"\2\1", text)
                content = _CENTRED_EQUATION.sub('<m:oMathParaPr><m:jc m:val="left"', text)
            target.writestr(entry, content)
    return output.getvalue()
