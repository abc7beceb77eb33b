-- Writes what Pandoc's Word writer has no words for: tinted cells, landscape pages, and a contents list that is filled in.

if not FORMAT:match("docx") then return {} end

local SHORT_TABLE = 14 -- rows, which stay on one page
local JUSTIFY = { AlignRight = "right", AlignCenter = "center" }
local LOOKS = { Strong = "bold", Emph = "italic", Superscript = "superscript", Subscript = "subscript" }
local ORDINARY = { row_span = 1, col_span = 1, alignment = "AlignDefault", attributes = {} } -- a cell
local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;" }

-- The pages of the reference document, which every run of pages must repeat. Lengths are twentieths of a point.
local function reference_pages()
  local file = assert(io.open(PANDOC_WRITER_OPTIONS.reference_doc, "rb"))
  local entries = pandoc.List(pandoc.zip.Archive(file:read("a")).entries)
  file:close()
  return entries:find_if(function(entry) return entry.path == "word/document.xml" end):contents():match("<w:sectPr.*</w:sectPr>")
end
local UPRIGHT = reference_pages()
local function length(name) return tonumber(UPRIGHT:match(" w:" .. name .. '="(%d+)') or "0") end
local WIDTH, HEIGHT = math.min(length("w"), length("h")), math.max(length("w"), length("h"))
local TURNED = UPRIGHT
  :gsub("<w:pgSz.-/>", string.format('<w:pgSz w:w="%d" w:h="%d" w:orient="landscape"/>', HEIGHT, WIDTH))
  :gsub("<w:pgMar.-/>", '<w:pgMar w:top="860" w:right="720" w:bottom="860" w:left="720" w:header="420" w:footer="420" w:gutter="0"/>')
local LINE = length("w") - length("left") - length("right")

local function raw(xml) return pandoc.RawBlock("openxml", xml) end
local function styled(name, blocks) return pandoc.Div(blocks, { ["custom-style"] = name }) end
local function when(condition, xml) return condition and xml or "" end

local function byline(meta)
  meta.author = meta.byline
  return meta
end

-- As Pandoc names it: Word allows 40 characters.
local function bookmark(identifier)
  return #identifier <= 40 and identifier or "X" .. pandoc.utils.sha1(identifier):sub(2)
end

local function run(text, look)
  if text == "" then return "" end
  local raised = look.superscript and "superscript" or look.subscript and "subscript"
  return "<w:r><w:rPr>" .. when(look.link, '<w:rStyle w:val="Hyperlink"/>')
    .. when(look.bold, "<w:b/>") .. when(look.italic, "<w:i/>") .. look.size
    .. (raised and '<w:vertAlign w:val="' .. raised .. '"/>' or "") .. '</w:rPr><w:t xml:space="preserve">'
    .. text:gsub("[&<>]", ENTITIES) .. "</w:t></w:r>"
end

-- Inlines as runs, or nil if they hold something that only Pandoc can write, such as a citation.
local function runs(inlines, look)
  local found, text = {}, {}
  local function flush()
    found[#found + 1] = run(table.concat(text), look)
    text = {}
  end
  for _, inline in ipairs(inlines) do
    local kind = inline.t
    if kind == "Str" or kind == "Space" or kind == "SoftBreak" then
      text[#text + 1] = kind == "Str" and inline.text or " "
    elseif kind == "LineBreak" then
      flush()
      found[#found + 1] = "<w:r><w:rPr>" .. look.size .. "</w:rPr><w:br/></w:r>"
    else
      flush()
      local target = kind == "Link" and inline.target:match("^#([%w-]+)$")
      local change = target and "link" or LOOKS[kind]
      local inner = change and runs(inline.content, setmetatable({ [change] = true }, { __index = look }))
      if not inner then return nil end
      found[#found + 1] = target and '<w:hyperlink w:anchor="' .. bookmark(target) .. '">' .. inner .. "</w:hyperlink>" or inner
    end
  end
  flush()
  return table.concat(found)
end

-- XML, or else blocks for Pandoc to write. The cell of a plain row needs no looking into.
local function cell_content(cell, plain, align, size, keep, heading)
  local look = { bold = heading, size = size and string.format('<w:sz w:val="%.0f"/>', 2 * size) or "" }
  local text = plain and run(pandoc.utils.stringify(cell), look)
  if not plain then
    local only = cell.contents[1] or pandoc.Plain({})
    text = #cell.contents < 2 and only.t == "Plain" and runs(only.content, look)
  end
  if not text then
    local blocks = cell.contents:walk({ Plain = function(block) return pandoc.Para(block.content) end })
    return styled("Table Text", blocks)
  end
  local spacing = size and string.format('<w:spacing w:before="0" w:after="0" w:line="%.0f" w:lineRule="exact"/>', 23 * size)
  return '<w:p><w:pPr><w:pStyle w:val="TableText"/>' .. when(keep, "<w:keepNext/>") .. (spacing or "")
    .. '<w:jc w:val="' .. (JUSTIFY[align] or "left") .. '"/></w:pPr>' .. text .. "</w:p>"
end

local function sides(names, attributes)
  return (names:gsub("(%a+) ?", "<w:%1 " .. attributes .. "/>"))
end

local function opening(block, points, line)
  local ruled, grid = block.classes:includes("ruled"), {}
  for i, column in ipairs(block.colspecs) do
    grid[i] = string.format('<w:gridCol w:w="%.0f"/>', line * (column[2] or 1 / #block.colspecs))
  end
  local borders = sides("top left bottom right insideH insideV", 'w:val="single" w:sz="2" w:space="0" w:color="999999"')
  local function margin(side, share) return sides(side, string.format('w:w="%.0f" w:type="dxa"', 20 * share * (points or 0))) end
  local above, beside = ruled and 0.1 or 0.2, ruled and 0.15 or 0.4
  local margins = margin("top", above) .. margin("left", beside) .. margin("bottom", above) .. margin("right", beside)
  return '<w:tbl><w:tblPr><w:tblStyle w:val="Table"/><w:tblW w:w="5000" w:type="pct"/>'
    .. when(ruled, "<w:tblBorders>" .. borders .. "</w:tblBorders>") .. '<w:tblLayout w:type="fixed"/>'
    .. when(points, "<w:tblCellMar>" .. margins .. "</w:tblCellMar>")
    .. (ruled and '<w:tblLook w:val="0000" w:firstRow="0"/>' or '<w:tblLook w:val="0020" w:firstRow="1"/>')
    .. "</w:tblPr><w:tblGrid>" .. table.concat(grid) .. "</w:tblGrid>"
end

local function grid(block, points, line, noted)
  local rows, ruled = pandoc.List(block.head.rows):clone(), block.classes:includes("ruled")
  for _, body in ipairs(block.bodies) do rows:extend(body.head .. body.body) end
  rows:extend(block.foot.rows)
  local blocks, xml = pandoc.Blocks({}), { opening(block, points, line) }
  local function add(piece)
    if type(piece) == "string" then return table.insert(xml, piece) end
    blocks:extend({ raw(table.concat(xml)), piece })
    xml = {}
  end
  local headings, columns = #block.head.rows, block.colspecs
  for r, row in ipairs(rows) do
    local heading, column, plain = r <= headings, 1, row.classes:includes("plain")
    local keep = r == #rows and noted
      or r < #rows and (heading or ruled or #rows <= SHORT_TABLE or row.classes:includes("leading"))
    add("<w:tr><w:trPr><w:cantSplit/>" .. when(heading, "<w:tblHeader/>") .. "</w:trPr>")
    for _, cell in ipairs(row.cells) do
      local about = plain and ORDINARY or cell
      if about.row_span > 1 then return { styled("Table Text", block) } end
      local align = about.alignment == "AlignDefault" and columns[column][1] or about.alignment
      local span, fill = about.col_span, about.attributes.fill
      add(
        "<w:tc><w:tcPr>" .. when(span > 1, '<w:gridSpan w:val="' .. span .. '"/>')
          .. when(fill, '<w:shd w:val="clear" w:color="auto" w:fill="' .. (fill or "") .. '"/>')
          .. when(ruled or heading, '<w:vAlign w:val="' .. (ruled and "center" or "bottom") .. '"/>') .. "</w:tcPr>"
      )
      add(cell_content(cell, plain, align, about.attributes.points or points, keep, heading))
      add("</w:tc>")
      column = column + span
    end
    add("</w:tr>")
  end
  return blocks .. { raw(table.concat(xml) .. "</w:tbl>") }
end

-- A paragraph that takes no room. It parts two tables, or ends a run of pages.
local function gap(section)
  local spacing = '<w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/>'
  return raw("<w:p><w:pPr><w:suppressLineNumbers/>" .. spacing .. (section or "") .. "</w:pPr></w:p>")
end

local function caption(block)
  local content = pandoc.utils.blocks_to_inlines(block.caption.long)
  if block.attributes.label then content[1] = pandoc.Span(pandoc.Strong(content[1].content), { id = block.attributes.label }) end
  return content
end

local function tabular(div)
  if not div.classes:includes("table-layout") then return nil end
  local block, turned = div.content:remove(1), div.classes:includes("turned")
  local title = caption(block)
  block.caption = { long = {} }
  local blocks = pandoc.Blocks(#title > 0 and { styled("Table Caption", pandoc.Para(title)) } or {})
  blocks:extend(grid(block, tonumber(div.attributes.points or ""), turned and HEIGHT - 1440 or LINE, #div.content > 0))
  if #div.content > 0 then blocks:insert(styled("Table Note", div.content)) end
  if turned then return pandoc.Div(blocks, { class = "turned" }) end
  return #div.content > 0 and blocks or blocks .. { gap() }
end

-- Pandoc gives the items of a tight list a style of its own.
local function small_print(div)
  if not div.classes:includes("small-print") then return nil end
  return styled("Small Print", div.content:walk({ Plain = function(item) return pandoc.Para(item.content) end }))
end

-- Pandoc would decode a whole PNG to learn what its header says.
local function size_of(content)
  if content:sub(2, 4) ~= "PNG" then return pandoc.image.size(content) end
  local width, height = string.unpack(">I4I4", content, 17)
  return { width = width, height = height }
end

local function fit(image)
  local inches = tonumber((image.attributes.width or ""):match("^([%d.]+)in$") or "")
  local read, _, content = pcall(pandoc.mediabag.fetch, image.src)
  if not (inches and read) then return nil end
  local size = size_of(content)
  local tallest = (length("h") - length("top") - length("bottom")) / 1440 - 1.2 -- inches, less the caption's
  image.attributes.width = string.format("%.3fin", math.min(inches, tallest * size.width / size.height))
  return image
end

-- Quarto would make a figure of a paragraph that holds only an image, with the alternative text for its caption.
local function picture(block)
  return {
    styled("Captioned Figure", pandoc.Para(pandoc.utils.blocks_to_inlines(block.content) .. { pandoc.Span({}) })),
    styled("Image Caption", pandoc.Para(caption(block))),
  }
end

local function field(kind, instruction)
  local code = instruction and '<w:r><w:instrText xml:space="preserve"> ' .. instruction .. " </w:instrText></w:r>"
  return pandoc.RawInline("openxml", '<w:r><w:fldChar w:fldCharType="' .. kind .. '"/></w:r>' .. (code or ""))
end

-- Word fills a table of contents only when asked to, so the entries are written out. Their page numbers are fields.
local function contents(div, bookmarks)
  local tab = pandoc.RawInline("openxml", "<w:r><w:tab/></w:r>")
  local blocks = pandoc.Blocks({ styled("TOC Heading", pandoc.Para("Contents")) })
  for i, entry in ipairs(div.content) do
    local link = entry.content[1]
    bookmarks[link.target:sub(2)] = "page_of_" .. i
    local page = { tab, field("begin", "PAGEREF page_of_" .. i .. " \\h"), field("separate"), field("end") }
    local line = pandoc.Inlines({ pandoc.Str(link.attributes.number), tab }) .. link.content
    blocks:insert(styled("toc " .. link.attributes.level, pandoc.Para({ pandoc.Link(line, link.target) } .. pandoc.Inlines(page))))
  end
  return blocks
end

-- Page breaks wait for the next block, so that two in a row leave no blank page.
local function pages(document)
  local blocks, bookmarks = pandoc.Blocks({}), {}
  local turned, fresh, in_outcome, brief = false, false, false, nil
  for _, block in ipairs(document.blocks) do
    local classes = (block.t == "Div" or block.t == "Header") and block.classes or pandoc.List()
    if block.t == "Header" then
      if block.level == 2 then
        fresh, in_outcome = fresh or in_outcome or classes:includes("outcome"), classes:includes("outcome")
      end
      brief = classes:includes("brief") and block.level or brief and block.level > brief and brief
      if bookmarks[block.identifier] then block.content = { pandoc.Span(block.content, { id = bookmarks[block.identifier] }) } end
    end
    if turned or fresh or classes:includes("turned") and (#blocks > 0 or document.meta.title) then
      blocks:insert(gap(turned and TURNED or UPRIGHT))
    end
    turned, fresh = classes:includes("turned"), classes:includes("own-page")
    if classes:includes("contents") then
      blocks:extend(contents(block, bookmarks))
    else
      blocks:insert(brief and block.t == "Para" and styled("Lead Text", block) or block)
    end
  end
  if turned then blocks:insert(gap(TURNED)) end
  document.blocks = blocks
  return document
end

return { { Meta = byline }, { Image = fit, Div = small_print }, { Figure = picture, Div = tabular }, { Pandoc = pages } }
