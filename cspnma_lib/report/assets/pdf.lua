-- Hands figures, tables, chapters and the contents to the functions of report.typ.

if not FORMAT:match("typst") then return {} end

local SHORT_TABLE = 50 -- rows; a longer table is not worth measuring
local PAGE, LINE, LETTERS = 700, 13.5, 105 -- roughly, in points, a page and a line of text; and the letters in a line
local ALIGN = { AlignDefault = "left", AlignLeft = "left", AlignRight = "right", AlignCenter = "center" }

local function raw(text) return pandoc.RawBlock("typst", text) end
local function code(text) return pandoc.RawInline("typst", text) end

-- A Typst function with some lists of blocks as its last arguments.
local function call(name, options, ...)
  local blocks = pandoc.Blocks({})
  for i, part in ipairs({ ... }) do
    blocks:insert(raw(i == 1 and "#" .. name .. "(" .. options .. ")[" or "]["))
    blocks:extend(part)
  end
  return blocks .. { raw("]") }
end

local function anchor(block)
  local label = block.attributes.label
  return label and 'anchor: label("' .. label .. '"), ' or ""
end

local function caption_label(span)
  if span.classes:includes("caption-label") then return pandoc.Strong(span.content) end
end

local function picture(block, fixed)
  return call("picture", anchor(block) .. "fixed: " .. tostring(fixed or false), block.content, block.caption.long)
end

local function quoted(text) return '"' .. text:gsub('[\\"]', "\\%0") .. '"' end

local function plain_row(row)
  local texts = {}
  for i, cell in ipairs(row.cells) do texts[i] = quoted(pandoc.utils.stringify(cell)) .. "," end
  return raw(table.concat(texts, " "))
end

-- Pandoc cannot write a header in the middle of a table, which is how Typst keeps a row with the next.
local function row_of(row, opening)
  if row.classes:includes("plain") then return plain_row(row) end
  local inlines = pandoc.Inlines({ code(opening or "") })
  for _, cell in ipairs(row.cells) do
    local attributes = cell.attributes
    local fill, points = attributes.fill, attributes.points
    local options = (fill and 'fill: rgb("#' .. fill .. '"), ' or "")
      .. (cell.col_span > 1 and "colspan: " .. cell.col_span .. ", " or "")
      .. (cell.row_span > 1 and "rowspan: " .. cell.row_span .. ", " or "")
      .. (cell.alignment ~= "AlignDefault" and "align: " .. ALIGN[cell.alignment] or "")
    inlines:insert(code((options == "" and "" or "table.cell(" .. options .. ")") .. (points and "[#text(" .. points .. "pt)[" or "[")))
    inlines:extend(pandoc.utils.blocks_to_inlines(cell.contents, { pandoc.LineBreak() }))
    inlines:insert(code(points and "]], " or "], "))
  end
  inlines:insert(code(opening and ")," or ""))
  return pandoc.Plain(inlines)
end

local function grid(block)
  local widths, aligns = {}, {}
  for i, column in ipairs(block.colspecs) do
    widths[i], aligns[i] = column[2] and string.format("%.4ffr", column[2]) or "auto", ALIGN[column[1]]
  end
  local blocks = pandoc.Blocks({ raw("#table(columns: (" .. table.concat(widths, ", ") .. ",), align: (" .. table.concat(aligns, ", ") .. ",),") })
  if #block.head.rows > 0 then
    blocks:insert(raw("table.header("))
    blocks:extend(pandoc.List(block.head.rows):map(function(row) return row_of(row) end))
    blocks:insert(raw("table.hline()),"))
  end
  local rows = pandoc.List()
  for _, body in ipairs(block.bodies) do rows:extend(body.head .. body.body) end
  for i, row in ipairs(rows .. block.foot.rows) do
    local repeated = #row.cells == 1 -- a group's name stands again at the head of a page
    local leading = row.classes:includes("leading") and i < #rows
    blocks:insert(row_of(row, leading and "table.header(level: 2, repeat: " .. tostring(repeated) .. ", " or nil))
  end
  return blocks .. { raw(")") }, #rows
end

local function tabular(div)
  if not div.classes:includes("table-layout") then return nil end
  local block = div.content:remove(1)
  local cells, rows = grid(block)
  local options = anchor(block) .. string.format(
    "points: %spt, ruled: %s, turned: %s, short: %s, captioned: %s, noted: %s",
    div.attributes.points or 8.5, block.classes:includes("ruled"), div.classes:includes("turned"),
    rows <= SHORT_TABLE, #block.caption.long > 0, #div.content > 0
  )
  return call("tabular", options, block.caption.long, cells, div.content)
end

local function contents(div)
  local blocks = pandoc.Blocks({ raw("#contents(own-page: " .. tostring(div.classes:includes("own-page")) .. ",") })
  for _, entry in ipairs(div.content) do
    local link = entry.content[1]
    local about = link.attributes
    local opening = string.format('(label("%s"), %s, "%s", [', link.target:sub(2), about.level, about.number)
    blocks:insert(pandoc.Plain({ code(opening) } .. link.content .. { code("]),") }))
  end
  return blocks .. { raw(")") }
end

local function rows_in(block)
  local body = block.t == "Div" and block.classes:includes("table-layout") and block.content[1].bodies[1]
  return body and #body.body
end

local function is_long_table(block) return (rows_in(block) or 0) > SHORT_TABLE end

local function text_height(blocks) return LINE * (#pandoc.utils.stringify(blocks) / LETTERS + 1) end

local function image_height(figure)
  local height = PAGE / 2 -- where the file does not say
  figure.content:walk({
    Image = function(image)
      pcall(function()
        local size = pandoc.image.size(select(2, pandoc.mediabag.fetch(image.src)))
        height = math.min(PAGE, size.height * math.min(72 / size.dpi_vert, 470 / size.width))
      end)
    end,
  })
  return height
end

-- The height of the displays that may still float after a block: each adds to it, and text lets them land.
-- It is estimated here, since Typst would need a pass of its own for every answer that moves the pages after it.
local function backlog(before, block)
  if block.t == "Figure" then return before + image_height(block) + 0.75 * text_height(block.caption.long) end
  local rows = rows_in(block)
  if not rows then return math.max(0, before - text_height(block)) end
  if rows > SHORT_TABLE or block.classes:includes("turned") then return 0 end
  return before + LINE * (rows + 4) * (block.content[1].classes:includes("tinted") and 2 or 1)
end

-- Floats land before the methods, a comparison, the provenance, and a section whose table would run on under them.
local function waits(blocks, at)
  local heading, following = blocks[at], blocks[at + 1]
  if heading.classes:includes("target") or heading.identifier == "sec-provenance" then return true end
  if heading.identifier == "sec-methods" then return true end
  if following and following.t == "Header" then return following.classes:includes("brief") end
  for i = at + 1, #blocks do
    if blocks[i].t == "Header" then return false end
    if is_long_table(blocks[i]) then return true end
  end
end

-- An outcome starts a page, a brief comparison is kept whole, and no section starts while a page of floats waits.
local function chapters(document)
  local blocks, brief, level, in_outcome = pandoc.Blocks({}), nil, 0, false
  local function close()
    if brief then
      blocks:extend(call("brief", "", brief:walk({ Figure = function(block) return picture(block, true) end })))
    end
    brief = nil
  end
  local all, waiting = document.blocks, 0
  for at, block in ipairs(all) do
    if block.t == "Header" and not (brief and block.level > level) then
      close()
      local outcome = block.classes:includes("outcome")
      if outcome or in_outcome and block.level == 2 then
        blocks:extend(call("part", "", { pandoc.Plain(outcome and block.content or {}) }))
        in_outcome, waiting = outcome, 0
      elseif waiting > PAGE or waits(all, at) then
        blocks:insert(raw("#place.flush()"))
        waiting = 0
      end
      if block.classes:includes("brief") then brief, level = pandoc.Blocks({}), block.level end
    end
    if not brief then waiting = backlog(waiting, block) end
    (brief or blocks):insert(block)
  end
  close()
  document.blocks = blocks
  return document
end

-- Typst reads lists, headings, comments and dashes into these; inside a string they are only text.
local function word(piece)
  local text = piece.text
  if text:match("^[-+=/]") or text:match("%-[-?%d]") or text:match("//") or text:match("%.%.%.") or text:match("^%d+%.$") then
    return code("#" .. quoted(text) .. ";")
  end
end

local function body_and_titles(document)
  document.blocks = document.blocks:walk({ Str = word })
  for _, key in ipairs({ "title", "subtitle", "byline", "running-head" }) do
    if document.meta[key] then document.meta[key] = pandoc.Inlines(document.meta[key]):walk({ Str = word }) end
  end
  return document
end

return {
  { Span = caption_label, Pandoc = chapters },
  {
    Figure = picture,
    Div = function(div)
      if div.classes:includes("small-print") then return call("small", "8pt", div.content) end
      return div.classes:includes("contents") and contents(div) or tabular(div)
    end,
  },
  { Pandoc = body_and_titles },
}
