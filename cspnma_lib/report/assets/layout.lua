-- Reads the layout that Markdown cannot express, and finishes HTML. pdf.lua and word.lua finish the others.

local html = FORMAT:match("html")
local POINTS_PER_PIXEL = 0.73
local LISTED_TARGETS = 25
local LONG_NOTE = 250 -- characters

local function line_break(raw)
  if raw.format == "html" and raw.text:match("^<br%s*/?>$") then return pandoc.LineBreak() end
end

local function trim(inlines)
  local length = #inlines
  for i = length - 1, 1, -1 do
    if inlines[i + 1].t == "LineBreak" and inlines[i].t == "Space" then inlines:remove(i) end
  end
  return #inlines < length and inlines or nil
end

local function broken(block)
  local found = false
  block = block:walk({
    RawInline = function(raw)
      found = true
      return line_break(raw)
    end,
  })
  return found and block:walk({ Inlines = trim }) or block
end

local function image(picture)
  local pixels = tonumber(picture.attributes.width or "")
  if pixels and not html then
    picture.attributes.width = string.format("%.3fin", pixels * POINTS_PER_PIXEL / 72)
  end
  return picture
end

local function rows_of(block)
  local rows = pandoc.List(block.head.rows):clone()
  for _, body in ipairs(block.bodies) do rows:extend(body.body) end
  return rows
end

-- Reading a cell from Lua is slow, and a review has tens of thousands. Most rows hold only words, and can be skipped.
local only_words
local NOT_WORDS = {}
for kind in ([[Cite Code Emph Image LineBreak Link Math Note Quoted RawInline SmallCaps Span Strikeout Strong Subscript
  Superscript Underline BlockQuote BulletList CodeBlock DefinitionList Div Figure Header HorizontalRule LineBlock
  OrderedList Para RawBlock Table]]):gmatch("%a+") do
  NOT_WORDS[kind] = function() only_words = false end
end

local function is_plain(row)
  only_words = true
  row:walk(NOT_WORDS)
  return only_words
end

-- The span of a class that fills a cell.
local function filling(cell, class)
  local content = cell.contents[1] and cell.contents[1].t == "Plain" and cell.contents[1].content
  local span = content and #content == 1 and content[1]
  return span and span.t == "Span" and span.classes:includes(class) and span or nil
end

-- Returns whether any cell is tinted.
local function decorate(row, columns, headed)
  local tinted, first = false, row.cells[1]
  local group = first and filling(first, "group")
  if group then
    row.cells = { pandoc.Cell(pandoc.Plain(group.content), "AlignLeft", 1, columns, { class = "group" }) }
  end
  -- A row that heads others stays with the next: a group's, or one that is tinted alike from end to end.
  local shade = first and #row.cells > 2 and filling(first, "tint")
  shade = shade and shade.attributes.style
  for _, cell in ipairs(row.cells) do
    local tint = filling(cell, "tint")
    local style = tint and tint.attributes.style
    if style ~= shade then shade = nil end
    if tint then
      tinted, cell.contents = true, { pandoc.Plain(tint.content) }
      cell.attributes = html and { style = style } or { fill = style:match("#(%x+)") }
    end
  end
  if group or shade and headed then row.classes:insert("leading") end
  return tinted
end

local function cells(block)
  local tinted, rows, columns, headed = false, rows_of(block), #block.colspecs, #block.head.rows > 0
  -- A cell that spans rows leaves the next one short.
  local regular = not rows:find_if(function(row) return #row.cells ~= columns end)
  for _, row in ipairs(rows) do
    if not is_plain(row) then
      tinted = decorate(row, columns, headed) or tinted
    elseif regular and not html then
      row.classes = { "plain" }
    end
  end
  if tinted then block.classes:insert("tinted") end
  if #block.head.rows == 0 then block.classes:insert("ruled") end
  return block
end

-- In ems, where a usual letter is `letter` wide.
local function longest_piece(text, letter)
  local longest = 0
  for piece in text:gmatch("[^-/ ]+") do
    local _, narrow = piece:gsub("[%pfijlrt]", "")
    longest = math.max(longest, letter * (utf8.len(piece) - 0.4 * narrow))
  end
  return longest
end

local function longest_word(inlines, letter)
  local longest = 0
  for _, inline in ipairs(inlines) do
    local kind = inline.t
    if kind == "Strong" then longest = math.max(longest, longest_word(inline.content, 0.56)) end
    if kind == "Str" then longest = math.max(longest, longest_piece(inline.text, letter)) end
  end
  return longest
end

-- On paper, a cell whose longest word would not fit its column gets smaller type.
local function shrink(block, points, line)
  local rooms = pandoc.List(block.colspecs):map(function(column) return (column[2] or 1) * line - 0.5 * points end)
  for _, row in ipairs(rows_of(block)) do
    local plain = row.classes:includes("plain")
    for i, cell in ipairs(#row.cells == #rooms and row.cells or {}) do
      local width = plain and longest_piece(pandoc.utils.stringify(cell), 0.5)
        or longest_word(cell.contents[1] and cell.contents[1].content or {}, 0.5)
      local fitting = rooms[i] / width
      if fitting < points then
        cell.attributes.points = math.max(math.floor(2 * fitting) / 2, 4.5, points - 2)
        if plain then row.classes = {} end
      end
    end
  end
end

-- Every table ends in a Div of this class, followed by its notes.
local function wrap(block)
  return pandoc.Div(cells(broken(block)), { class = "table-layout" })
end

local function merge(div)
  local inner = div.content[1]
  if not (div.classes:includes("table-layout") and inner and inner.t == "Div") then return nil end
  div.content[1] = inner.content[1]
  local points = tonumber(div.attributes.points or div.attributes["data-points"] or "")
  div.attributes = { points = points and tostring(points) }
  if points and not html then shrink(div.content[1], points, div.classes:includes("turned") and 720 or 470) end
  return div
end

-- Quarto would number a block again if it had its label for an identifier.
local function anchored(block)
  local label = block.attributes.label
  block.attributes.label = nil
  if label and quarto then return { pandoc.RawBlock("html", '<div id="' .. label .. '"></div>'), block } end
  block.identifier = label or block.identifier
  return { block }
end

local function html_table(div)
  if not div.classes:includes("table-layout") then return nil end
  local block = div.content:remove(1)
  if (tonumber(div.attributes.points or "") or 9) <= 7.5 then block.classes:insert("dense") end
  local scroll = pandoc.Div(anchored(block), { class = "scroll", tabindex = "0" })
  return #div.content == 0 and scroll or { scroll, pandoc.Div(div.content, { class = "table-notes" }) }
end

-- A long note that an earlier section has word for word keeps its opening, up to the colon, and refers to that section.
local function repeated_notes(document)
  local first, heading = {}, nil
  local function once(item)
    local text = pandoc.utils.stringify(item)
    local colon = select(2, item.content:find_if(function(word) return word.t == "Str" and word.text:match(":$") end))
    if #text < LONG_NOTE or not colon then return nil end
    first[text] = first[text] or heading
    if first[text] == heading then return nil end
    local link = pandoc.Link("Section\u{a0}" .. first[text].attributes.number, "#" .. first[text].identifier)
    local opening = pandoc.Inlines({ table.unpack(item.content, 1, colon) })
    return pandoc.Plain(opening .. pandoc.Inlines(" the same as in ") .. { link, pandoc.Str(".") })
  end
  for i, block in ipairs(document.blocks) do
    if block.t == "Header" and block.attributes.number then heading = block end
    if heading and block.t == "Div" and block.classes:includes("small-print") then
      document.blocks[i] = block:walk({ Plain = once })
    end
  end
  return document
end

local function is_target(heading)
  return heading.classes:includes("target") or heading.classes:includes("brief")
end

-- The main sections, and those of each outcome. A long run of comparisons gets one entry.
local function contents(document)
  local headings = document.blocks:filter(function(block) return block.t == "Header" end)
  local targets = #headings:filter(is_target)
  local entries, in_outcome, in_run = pandoc.List(), false, false
  for _, heading in ipairs(headings) do
    if heading.level == 2 then in_outcome = heading.classes:includes("outcome") end
    if (heading.level == 2 or heading.level == 3 and in_outcome) and not heading.classes:includes("unlisted") then
      local gathered = is_target(heading) and (in_outcome or targets > LISTED_TARGETS)
      if not (gathered and in_run) then
        local title = gathered and "The comparisons, one by one" or heading.content:walk({ Note = function() return {} end })
        local about = { number = heading.attributes.number or "", level = tostring(heading.level - 1) }
        entries:insert(pandoc.Plain(pandoc.Link(title, "#" .. heading.identifier, "", about)))
      end
      in_run = gathered
    end
  end
  if #entries == 0 then return nil end
  -- A short list shares its page with the text.
  document.blocks:insert(1, pandoc.Div(entries, { class = #entries > 24 and "contents own-page" or "contents" }))
  return document
end

return {
  { Table = wrap, Div = merge },
  { RawInline = line_break, Image = image, Pandoc = repeated_notes },
  html and { Div = html_table, Figure = anchored } or { Pandoc = contents },
}
