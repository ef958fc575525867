// A page that is never saved. It tries whether some words, or a logo, can go into a report.

#import "lettering.typ": families

#text(font: families, sys.inputs.at("words", default: ""))
#if "logo" in sys.inputs { image(bytes(json(bytes(sys.inputs.logo)))) }
