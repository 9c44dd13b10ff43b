"""One function file, in the language that MATLAB and Octave share."""

from __future__ import annotations

import re
from string import Template

from ..programs.listing import Listing, Options
from .names import require_free
from .printing import COMPARISONS, Syntax, joined, statements, wrapped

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
    sizes = " ".join(str(shape.side) for shape in listing.shapes)
    tests = [f"numel(blocks) ~= {len(listing.shapes)}"] + [
        f"size(blocks{{{n}}}, 1) ~= {s.side} || size(blocks{{{n}}}, 2) ~= {s.side}"
        for n, s in enumerate(listing.shapes, 1)
    ]
    lines, start = ["blocks = m;", "if ~iscell(blocks), blocks = {blocks}; end"], 0
    lines += [
        f"if {' || '.join(tests)}",
        f"  error('Expected matrices of sizes %s.', mat2str([{sizes}]));",
        "end",
    ]
    lines.append(
        f"m = zeros(size(blocks{{1}}, 3), {sum(s.reals for s in listing.shapes)}, '{real}');"
    )
    for number, shape in enumerate(listing.shapes, 1):
        end = start + shape.reals
        lines.append(f"rows = reshape(permute(blocks{{{number}}}, [3 2 1]), [], {shape.side**2});")
        lines.append(f"m(:, {start + 1}:{1 + shape.is_complex}:{end}) = real(rows);")
        lines += [f"m(:, {start + 2}:2:{end}) = imag(rows);"] * shape.is_complex
        start = end
    return lines


def _function(name: str, listing: Listing, prefix: str, stem: str, syntax: Syntax) -> list[str]:
    program, real = listing.functions[name], "single" if syntax.dtype == "float32" else "double"
    reads, steps, outputs, _ = statements(program, syntax)
    names, kind = [a.name for a in program.arguments], name if listing.dim is not None else ""
    widths = f"[{', '.join(str(a.width or 0) for a in program.arguments)}]"
    lines = _from_matrices(listing, real) if kind == "from_matrices" else []
    lines.append(f"[{', '.join(['count', *names])}] = {stem}_rows({', '.join([widths, *names])});")
    lines += [f"{local} = {array}(:, {k + 1});" for local, array, k in reads]
    lines += [f"{step.name} = {step.text};" for step in steps]
    lines.append(f"out = zeros(count, {len(outputs)}, '{real}');")
    lines += [f"out(:, {k}) = {text};" for k, text in enumerate(outputs, 1)]
    lines += _to_matrices(listing) if kind == "to_matrices" else []
    lines += ["out = complex(out(:, 1), out(:, 2));"] * (program.is_scalar and len(outputs) == 2)
    body = [part for line in lines for part in wrapped(line, 2, " ...")]
    return [f"function out = {prefix}{name}({', '.join(names)})", *body, "end"]


def octave_source(listing: Listing, options: Options) -> str:
    prefix, real = options.prefix, "single" if options.dtype == "float32" else "double"
    stem = prefix + ("algebra" if listing.dim is not None else next(iter(listing.functions)))
    names = [prefix + name for name in listing.functions]
    # MATLAB's names have at most 63 characters, and the helpers need 7.
    is_valid, taken = re.compile(r"[A-Za-z]\w{0,55}").fullmatch, _TAKEN.split()
    require_free(
        [*names, stem], lambda name: name in taken or not is_valid(name), "MATLAB or Octave"
    )
    forms = _FORMS | _DOMAINS | {"select": stem + "_select({}, {}, {})", "nan": f"NaN('{real}')"}
    syntax = Syntax(options.dtype, "{}", str, forms, ".*", "./")
    notes = [*listing.header, "", f"Save this as {stem}.m. Each row of an operand is one item."]
    functions = [_function(name, listing, prefix, stem, syntax) for name in listing.functions]
    if listing.dim is not None:
        notes.append(f"A = {stem}() holds the functions, as in A.multiply(a, b).")
        notes += ["Matrices are a cell with an n x n x items array per block."] * bool(
            listing.shapes
        )
        handles = [f"  A.{short} = @{name};" for short, name in zip(listing.functions, names)]
        functions.insert(0, [f"function A = {stem}()", *handles, "end"])
    functions[0][1:1] = [f"% {line}".rstrip() for line in notes]
    selects = any(program.kinds["select"] for program in listing.functions.values())
    helpers = [t.substitute(stem=stem, real=real) for t in [_HELPERS, *[_SELECT] * selects]]
    return joined([*map("\n".join, functions), *helpers])
