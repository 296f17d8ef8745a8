"""Puts the words after a count of one into the singular, in both languages, so that no text needs two forms."""

import re

_WITHOUT_S = (
    # English
    "years days hours minutes months times rows columns cells values lines nodes loads customers faults failures"
    " outages interruptions problems files elements pairs records runs scenarios states transformers zones shapes modes"
    " notes commands features groups levels points characters sags ones events components feeders samples devices crews"
    " sections segments ties places curves members candidates"
    # Portuguese
    " anos dias horas minutos linhas colunas células cargas faltas falhas problemas arquivos elementos registros"
    " cenários estados zonas curvas modos comandos grupos pontos afundamentos barras chaves contingências"
    " desligamentos ramos trechos nós simulados medidos registradas duplas exigidas eventos componentes amostras"
    " dispositivos equipes segmentos clientes ocorrências membros candidatos"
)
_IRREGULAR = {
    "branches": "branch",
    "buses": "bus",
    "switches": "switch",
    "contingencies": "contingency",
    "entries": "entry",
    "studies": "study",
    "are": "is",
    "were": "was",
    "have": "has",
    "fail": "fails",
    "join": "joins",
    "hold": "holds",
    "leave": "leaves",
    "meses": "mês",
    "vezes": "vez",
    "valores": "valor",
    "pares": "par",
    "itens": "item",
    "níveis": "nível",
    "consumidores": "consumidor",
    "transformadores": "transformador",
    "alimentadores": "alimentador",
    "caracteres": "caractere",
    "interrupções": "interrupção",
    "execuções": "execução",
    "observações": "observação",
    "feições": "feição",
    "seções": "seção",
    "interligações": "interligação",
    "lugares": "lugar",
    "são": "é",
    "estão": "está",
    "foram": "foi",
    "têm": "tem",
    "ficam": "fica",
    "falham": "falha",
    "unem": "une",
    "cortam": "corta",
    "deixam": "deixa",
    "custam": "custa",
    "devem": "deve",
    "poucos": "pouco",
}
SINGULARS = {word: word[:-1] for word in _WITHOUT_S.split()} | _IRREGULAR
_QUALIFIERS = {"more", "fewer", "further", "simulated", "measured", "logged", "double", "distribution", "closed"}
_QUALIFIERS |= {"failure", "load", "repair", "recorded"}
_WORD = re.compile(r" ([^\W\d]+)")


def after_one(text: str) -> str:
    """`text` follows the number, as in " simulated years are too few"."""
    singular, place, counted = "", 0, False
    while found := _WORD.match(text, place):
        if found[1] not in SINGULARS and (counted or found[1] not in _QUALIFIERS):
            break
        counted |= found[1] in SINGULARS
        singular, place = f"{singular} {SINGULARS.get(found[1], found[1])}", found.end()
    return singular + text[place:]
