-- Fits a composed page to each format. Both renderers run it before anything else.

local typst, html = FORMAT:match("typst"), FORMAT:match("html")
local POINTS_PER_PIXEL = 0.73
local SHORT_TABLE = 26 -- rows; a longer table is not worth measuring

local function image(picture)
  local pixels = tonumber(picture.attributes.width or "")
  if pixels and not html then
    picture.attributes.width = string.format("%.3fin", pixels * POINTS_PER_PIXEL / 72)
  end
  return picture
end

local function table(block)
  if html then return pandoc.Div(block, { class = "scroll", tabindex = "0" }) end
  if FORMAT:match("docx") then
    local caption = block.caption:clone()
    block = block:walk({
      Plain = function(cell) return pandoc.Div(pandoc.Para(cell.content), { ["custom-style"] = "Table Text" }) end,
    })
    block.caption = caption
    return block
  end
  if typst then
    if #block.caption.long == 0 then block.classes:insert("typst:no-figure") end
    if block.bodies[1] and #block.bodies[1].body <= SHORT_TABLE then
      return { pandoc.RawBlock("typst", "#keep-together["), block, pandoc.RawBlock("typst", "]") }
    end
  end
end

-- Typst reads lists, headings, comments and dashes into these; inside a string they are only text.
local function word(piece)
  local text = piece.text
  if typst and not text:match("^{#") and (text:match("^[-+=/]") or text:match("%-[-?%d]") or text:match("//")
      or text:match("%.%.%.") or text:match("^%d+%.$")) then
    return pandoc.RawInline("typst", '#"' .. text:gsub('[\\"]', "\\%0") .. '";')
  end
end

-- Word fills a table of contents only when asked to, so the entries are written out inside its field.
local function word_contents(document)
  local function field(kind, instruction)
    return pandoc.RawInline("openxml", '<w:r><w:fldChar w:fldCharType="' .. kind .. '"/></w:r>' .. (instruction or ""))
  end
  local entries = pandoc.List()
  for _, block in ipairs(document.blocks) do
    if block.t == "Header" and block.level == 2 then
      local label = pandoc.Inlines((#entries + 1) .. " ") .. block.content
      entries:insert(pandoc.Para(pandoc.Link(label, "#" .. block.identifier)))
    end
  end
  if #entries == 0 then return {} end
  entries[1].content:insert(1, field("separate"))
  entries[1].content:insert(1, field("begin", '<w:r><w:instrText xml:space="preserve">TOC \\o "1-1" \\h</w:instrText></w:r>'))
  entries[#entries].content:insert(field("end"))
  return {
    pandoc.Div(pandoc.Para("Contents"), { ["custom-style"] = "TOC Heading" }),
    pandoc.Div(entries, { ["custom-style"] = "Compact" }),
    pandoc.RawBlock("openxml", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>'),
  }
end

function Pandoc(document)
  if FORMAT:match("docx") then
    document.meta.author = document.meta.byline
    document.blocks = pandoc.Blocks(word_contents(document)) .. document.blocks
  end
  document.blocks = document.blocks:walk({ Table = table, Image = image })
  return document:walk({ Str = word })
end
