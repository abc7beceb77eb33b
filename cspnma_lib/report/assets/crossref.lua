-- Numbers figures, tables and sections, and resolves @fig-, @tbl- and @sec- references, for both renderers.
-- Quarto's own numbering has no "Figure S1", and in Word it nests each long table inside a one-cell table.

local names = { fig = "Figure\u{a0}", tbl = "Table\u{a0}", sec = "Section\u{a0}" }
local labels, counts, sections = {}, { fig = 0, tbl = 0 }, {}

local function configure(meta)
  for kind, name in pairs(meta.cspnma and meta.cspnma.numbering or {}) do
    names[kind] = pandoc.utils.stringify(name):gsub("#$", ""):gsub(" ", "\u{a0}")
  end
end

-- Whatever has a caption is numbered. The label moves to an attribute, where Quarto leaves the block alone.
local function number(block, kind)
  local caption = block.caption.long[1]
  if not caption or #caption.content == 0 then return nil end
  local last = caption.content[#caption.content]
  local trailing = last.t == "Str" and last.text:match("^{#(tbl%-[%w-]+)}$")
  if trailing then caption.content:remove() end
  counts[kind] = counts[kind] + 1
  local label = trailing or block.identifier ~= "" and block.identifier or kind .. "-unnamed-" .. counts[kind]
  labels[label] = names[kind] .. counts[kind]
  block.identifier, block.attributes.label = "", label
  local prefix = pandoc.Span(labels[label] .. ":", { class = "caption-label" })
  caption.content = pandoc.Inlines({ prefix, pandoc.Space() }) .. caption.content
  return block
end

local function section(block)
  if block.level < 2 then return nil end
  if block.classes:includes("unnumbered") then
    labels[block.identifier] = "“" .. pandoc.utils.stringify(block.content) .. "”"
    return nil
  end
  local depth = block.level - 1
  for i = 1, depth do sections[i] = sections[i] or 0 end
  sections[depth] = sections[depth] + 1
  for i = #sections, depth + 1, -1 do sections[i] = nil end
  block.attributes.number = table.concat(sections, ".")
  labels[block.identifier] = names.sec .. block.attributes.number
  return block
end

local function resolve(cite)
  local links, works = pandoc.Inlines({}), pandoc.List()
  for _, citation in ipairs(cite.citations) do
    if names[citation.id:match("^(%l+)%-")] then
      local label = citation.id
      if not labels[label] then
        io.stderr:write("Unable to resolve crossref @" .. label .. "\n")
        return pandoc.Str("?")
      end
      if #links > 0 then links:extend({ pandoc.Str(","), pandoc.Space() }) end
      if #citation.prefix > 0 then links:extend(citation.prefix .. { pandoc.Space() }) end
      links:insert(pandoc.Link(labels[label], "#" .. label))
      links:extend(citation.suffix)
    else
      works:insert(citation)
    end
  end
  if #links == 0 then return nil end
  return #works == 0 and links or links .. { pandoc.Space(), pandoc.Cite({}, works) }
end

-- The caption is read out already; the alternative text describes the picture.
local function describe(image)
  local alt = image.attributes["fig-alt"]
  -- Quarto's HTML drops an image's own text, and takes the attribute.
  if alt and not (quarto and FORMAT:match("html")) then
    image.attributes["fig-alt"] = nil
    image.caption = pandoc.Inlines(pandoc.Str(alt))
  end
  return image
end

return {
  { Meta = configure },
  {
    Figure = function(block) return number(block, "fig") end,
    Table = function(block) return number(block, "tbl") end,
    Header = section,
    Image = describe,
  },
  { Cite = resolve },
}
