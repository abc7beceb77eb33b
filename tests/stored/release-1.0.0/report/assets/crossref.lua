-- Numbers figures, tables and sections, and resolves @fig-, @tbl- and @sec- references as Quarto does.
-- Quarto keeps this job except in Word, where it would nest each long table inside a one-cell table.

-- Whatever has a caption is numbered, or the formats would count differently.
local unnamed = 0
local function name(block, kind)
  local caption = pandoc.utils.stringify(block.caption.long)
  if caption ~= "" and not block.identifier:match("^" .. kind .. "%-") and not caption:match("{#tbl%-[%w-]+}$") then
    unnamed = unnamed + 1
    block.identifier = kind .. "-unnamed-" .. unnamed
    return block
  end
end
local naming = {
  Figure = function(block) return name(block, "fig") end,
  Table = function(block) return name(block, "tbl") end,
}

if quarto and not FORMAT:match("docx") then return { naming } end

local NAMES = { fig = "Figure", tbl = "Table", sec = "Section" }
local labels, counts, sections = {}, { fig = 0, tbl = 0 }, {}

local function number(block, kind)
  local caption = block.caption.long[1]
  if not caption then return nil end
  local last = caption.content[#caption.content]
  local trailing = kind == "tbl" and last and last.t == "Str" and last.text:match("^{#(tbl%-[%w-]+)}$")
  if trailing then
    block.identifier = trailing
    caption.content:remove()
  end
  if not block.identifier:match("^" .. kind .. "%-") then return nil end
  counts[kind] = counts[kind] + 1
  local label = { text = NAMES[kind] .. "\u{a0}" .. counts[kind], anchor = block.identifier }
  labels[block.identifier] = label
  local prefix = pandoc.Span(label.text .. ":")
  if quarto then
    -- Without an identifier of its own, the block is one that Quarto leaves alone.
    label.anchor = block.identifier:gsub("%-", "_")
    block.identifier, prefix.identifier = "", label.anchor
  end
  if not FORMAT:match("typst") then
    caption.content = pandoc.Inlines({ prefix, pandoc.Space() }) .. caption.content
  end
  return block
end

local function section(block)
  if block.level < 2 or block.classes:includes("unnumbered") then return nil end
  local depth = block.level - 1
  for i = 1, depth do sections[i] = sections[i] or 0 end
  sections[depth] = sections[depth] + 1
  for i = #sections, depth + 1, -1 do sections[i] = nil end
  labels[block.identifier] = { text = "Section\u{a0}" .. table.concat(sections, "."), anchor = block.identifier }
end

local function resolve(cite)
  local links = pandoc.Inlines({})
  for i, citation in ipairs(cite.citations) do
    if not NAMES[citation.id:match("^(%l+)%-")] then return nil end
    local label = labels[citation.id]
    if not label then
      io.stderr:write("Unable to resolve crossref @" .. citation.id .. "\n")
      return pandoc.Str("?")
    end
    if i > 1 then links:extend({ pandoc.Str(","), pandoc.Space() }) end
    links:insert(pandoc.Link(label.text, "#" .. label.anchor))
  end
  return links
end

-- The caption is read out already; the alternative text describes the picture.
local function describe(image)
  local alt = image.attributes["fig-alt"]
  if alt then
    image.attributes["fig-alt"] = nil
    image.caption = pandoc.Inlines(pandoc.Str(alt))
  end
  return image
end

return {
  naming,
  {
    Figure = function(block) return number(block, "fig") end,
    Table = function(block) return number(block, "tbl") end,
    Header = section,
    Image = describe,
  },
  { Cite = resolve },
}
