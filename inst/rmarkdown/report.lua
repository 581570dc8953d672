-- A template holds its text in both languages. Its first heading, of class "title", names the one to keep.
-- Blocks and spans of class "ja" or "en" stay only in that language, and those with `when` only if it is "TRUE".

local lang = "ja"

local function keep(element)
  local when = element.attributes["when"]
  local ja, en = element.classes:includes("ja"), element.classes:includes("en")
  if not (when or ja or en) then
    return nil
  end
  if (when and when ~= "TRUE") or (ja and lang ~= "ja") or (en and lang ~= "en") then
    return {}
  end
  return element.content
end

local function read_language(header)
  if header.classes:includes("title") then
    lang = header.attributes["lang"] or lang
  end
end

local function lift_title(document)
  for i, block in ipairs(document.blocks) do
    if block.t == "Header" and block.classes:includes("title") then
      document.meta.title = pandoc.MetaInlines(block.content)
      document.meta.pagetitle = pandoc.MetaInlines({ pandoc.Str(pandoc.utils.stringify(block.content)) })
      document.blocks:remove(i)
      break
    end
  end
  -- In a Word file this would mark Latin text as Japanese, and break its words and numbers anywhere.
  if FORMAT ~= "docx" then
    document.meta.lang = lang
  end
  return document
end

return { { Header = read_language }, { Div = keep, Span = keep }, { Pandoc = lift_title } }
