"""One function file, in the language that MATLAB and Octave share."""

from __future__ import annotations

import re
from string import Template

from ..programs.listing import Listing
from .printing import COMPARISONS, SourceOptions, Syntax, joined, require_free, statements, wrapped

_TAKEN = """
    break case catch classdef continue do else elseif end end_try_catch end_unwind_protect
    endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor
    endproperties endspmd endswitch endwhile for function global if otherwise parfor persistent
    return spmd switch try until unwind_protect unwind_protect_cleanup while NaN abs acos acosh all
    asin asinh atan atan2 atanh ceil cell complex cos cosh double error exp fix floor imag iscell
    iscolumn isempty isequal islogical ismatrix isnumeric isreal isvector log mat2str nargin numel
    permute power real reshape sin single sinh size sqrt struct tan tanh true varargin varargout
    zeros
"""
_FORMS = COMPARISONS | {"and": "{} & {}", "or": "{} | {}", "not": "~{}"}
# Outside their real domain these would turn complex, where the other languages give nan.
# Adding 0./condition adds 0 inside the domain, and nan outside it.
_DOMAINS = {
    "sqrt": "sqrt({0} + 0./(({0}) >= 0))",
    "log": "log({0} + 0./(({0}) >= 0))",
    "asin": "asin({0} + 0./(abs({0}) <= 1))",
    "acos": "acos({0} + 0./(abs({0}) <= 1))",
    "atanh": "atanh({0} + 0./(abs({0}) <= 1))",
    "acosh": "acosh({0} + 0./(({0}) >= 1))",
    "pow": "power({0} + 0./(({0}) >= 0 | ({1}) == fix({1})), {1})",
}

_HELPERS = Template("""
function [count, varargout] = ${stem}_rows(widths, varargin)
  % Each operand with one row per item. A width of 0 stands for a scalar.
  count = 1;
  varargout = cell(1, numel(widths));
  for k = 1:numel(widths)
    x = varargin{k};
    if widths(k) == 0 && (isvector(x) || isempty(x))
      x = x(:);
    elseif widths(k) > 1 && isequal(size(x), [widths(k), 1])
      x = x.';
    end
    width = widths(k) + (widths(k) == 0);
    if ~(isnumeric(x) || islogical(x)) || ~isreal(x) || ~ismatrix(x) || size(x, 2) ~= width
      error('Operand %d must be real, with %d numbers in each row.', k, width);
    end
    if size(x, 1) ~= 1 && count ~= 1 && size(x, 1) ~= count
      error('The operands must have one row, or equally many.');
    elseif size(x, 1) ~= 1
      count = size(x, 1);
    end
    varargout{k} = $real(x);
  end
end
""")

_SELECT = Template("""
function out = ${stem}_select(condition, a, b)
  zero = zeros(size(condition + a + b), '$real');
  condition = condition & true(size(zero));
  a = a + zero;
  out = b + zero;
  out(condition) = a(condition);
end
""")


def _to_matrices(listing: Listing) -> list[str]:
    """Print the lines that turn the flat rows of `out` into a cell with one array per block."""
    lines, start = [f"flat = out; out = cell(1, {len(listing.shapes)});"], 0
    for number, shape in enumerate(listing.shapes, 1):
        end, side = start + shape.reals, shape.side
        entries = f"flat(:, {start + 1}:{end})"
        if shape.is_complex:
            entries = f"complex(flat(:, {start + 1}:2:{end}), flat(:, {start + 2}:2:{end}))"
        lines.append(f"out{{{number}}} = permute(reshape({entries}, [], {side}, {side}), [3 2 1]);")
        start = end
    return lines


def _from_matrices(listing: Listing, real: str) -> list[str]:
    """Print the lines that check a cell `m` of matrices, and flatten it to one row per item."""
    shapes = listing.shapes
    faults = [f"numel(blocks) ~= {len(shapes)}"]
    for number, (side, _) in enumerate(shapes, 1):
        faults += [f"size(blocks{{{number}}}, {axis}) ~= {side}" for axis in (1, 2)]
    sides = " ".join(str(shape.side) for shape in shapes)
    lines = [
        "blocks = m;",
        "if ~iscell(blocks), blocks = {blocks}; end",
        f"if {' || '.join(faults)}",
        f"  error('Expected matrices of sizes %s.', mat2str([{sides}]));",
        "end",
        f"m = zeros(size(blocks{{1}}, 3), {sum(shape.reals for shape in shapes)}, '{real}');",
    ]
    start = 0
    for number, shape in enumerate(shapes, 1):
        end = start + shape.reals
        lines.append(f"rows = reshape(permute(blocks{{{number}}}, [3 2 1]), [], {shape.side**2});")
        if shape.is_complex:
            lines.append(f"m(:, {start + 1}:2:{end}) = real(rows);")
            lines.append(f"m(:, {start + 2}:2:{end}) = imag(rows);")
        else:
            lines.append(f"m(:, {start + 1}:1:{end}) = real(rows);")
        start = end
    return lines


def _real_type(dtype: str) -> str:
    return "single" if dtype == "float32" else "double"


def _function(name: str, listing: Listing, prefix: str, stem: str, syntax: Syntax) -> list[str]:
    """Print one function, which works on all the rows of its operands at once."""
    program, real = listing.functions[name], _real_type(syntax.dtype)
    reads, steps, outputs, _ = statements(program, syntax)
    names = [argument.name for argument in program.arguments]
    widths = ", ".join("0" if a.width is None else str(a.width) for a in program.arguments)
    lines = []
    if name == "from_matrices" and not listing.is_formula:
        lines += _from_matrices(listing, real)
    targets, operands = ", ".join(["count", *names]), ", ".join([f"[{widths}]", *names])
    lines.append(f"[{targets}] = {stem}_rows({operands});")
    lines += [f"{local} = {array}(:, {k + 1});" for local, array, k in reads]
    lines += [f"{step.name} = {step.text};" for step in steps]
    lines.append(f"out = zeros(count, {len(outputs)}, '{real}');")
    lines += [f"out(:, {k}) = {text};" for k, text in enumerate(outputs, 1)]
    if name == "to_matrices" and not listing.is_formula:
        lines += _to_matrices(listing)
    if program.is_scalar and len(outputs) == 2:
        lines.append("out = complex(out(:, 1), out(:, 2));")
    body = [part for line in lines for part in wrapped(line, 2, " ...")]
    return [f"function out = {prefix}{name}({', '.join(names)})", *body, "end"]


def _is_forbidden(name: str) -> bool:
    # MATLAB's names have at most 63 characters, and the helpers need 7.
    return name in _TAKEN.split() or not re.fullmatch(r"[A-Za-z]\w{0,55}", name)


def octave_source(listing: Listing, options: SourceOptions) -> str:
    """Print a file whose first function is the formula, or returns the algebra's functions.

    Only that first function can be called from outside. Its name, the stem, is the file's too.
    """
    prefix, real = options.prefix, _real_type(options.dtype)
    names = [prefix + name for name in listing.functions]
    stem = names[0] if listing.is_formula else f"{prefix}algebra"
    require_free([*names, stem], _is_forbidden, "MATLAB or Octave")
    forms = _FORMS | _DOMAINS | {"select": stem + "_select({}, {}, {})", "nan": f"NaN('{real}')"}
    syntax = Syntax(options.dtype, literal="{}", call=str, forms=forms, times=".*", over="./")
    notes = [*listing.header, "", f"Save this as {stem}.m. Each row of an operand is one item."]
    functions = [_function(name, listing, prefix, stem, syntax) for name in listing.functions]
    if not listing.is_formula:
        notes.append(f"A = {stem}() holds the functions, as in A.multiply(a, b).")
        if listing.shapes:
            notes.append("Matrices are a cell with an n x n x items array per block.")
        handles = [f"  A.{short} = @{name};" for short, name in zip(listing.functions, names)]
        functions.insert(0, [f"function A = {stem}()", *handles, "end"])
    # The help text goes under the first signature.
    signature, *body = functions[0]
    functions[0] = [signature, *(f"% {line}".rstrip() for line in notes), *body]
    helpers = [_HELPERS.substitute(stem=stem, real=real)]
    if any(program.kinds["select"] for program in listing.functions.values()):
        helpers.append(_SELECT.substitute(stem=stem, real=real))
    return joined([*map("\n".join, functions), *helpers])
