"""Value labels that say why there is no value, in the main languages."""

import re
import unicodedata

# A label of nothing but these says that nobody knows.
_NOT_KNOWN = {
    "English": "missing, missing data, missing value, system missing, unknown, not known, unk, dk, "
    "dont know, do not know, doesnt know, does not know, not sure, unsure, dont remember, refused, "
    "refusal, refused to answer, declined, declined to answer, prefer not to say, prefer not to "
    "answer, no answer, not answered, unanswered, no response, nonresponse, non response, not "
    "asked, not measured, unmeasured, not done, not performed, not tested, not examined, not "
    "assessed, not evaluated, not determined, undetermined, not ascertained, not collected, not "
    "obtained, not recorded, unrecorded, not reported, not documented, not stated, not specified, "
    "unspecified, not provided, not given, not available, unavailable, no data, no information, "
    "blank, invalid",
    "German": "fehlend, fehlt, fehlender wert, unbekannt, nicht bekannt, weiss nicht, verweigert, "
    "antwort verweigert, angabe verweigert, keine angabe, keine angaben, ohne angabe, ka, k a, "
    "keine antwort, keine daten, nicht gemessen, nicht erhoben, nicht bestimmt, nicht untersucht, "
    "nicht erfasst, nicht durchgefuhrt, nicht dokumentiert, nicht verfugbar, nicht angegeben",
    "French": "manquant, manquante, valeur manquante, donnee manquante, inconnu, inconnue, ne sait "
    "pas, ne sais pas, nsp, refus, refuse, refus de repondre, sans reponse, non reponse, pas de "
    "reponse, non mesure, non mesuree, non renseigne, non renseignee, non fait, non realise, non "
    "evalue, non precise, non determine, non disponible",
    "Spanish": "perdido sistema, valor perdido, faltante, desconocido, desconocida, se desconoce, "
    "no sabe, no contesta, no responde, ns, nc, rechaza, rechazo, rehusa, se nego, se niega, sin "
    "respuesta, sin dato, sin datos, sin informacion, no consta, no medido, no medida, no "
    "realizado, no evaluado, no registrado, no especificado, no disponible",
    "Portuguese": "ignorado, ignorada, desconhecido, desconhecida, omisso, nao sabe, nao "
    "respondeu, recusa, recusou, sem resposta, sem informacao, sem dados, nao informado, nao "
    "medido, nao realizado, nao avaliado, nao disponivel",
    "Italian": "mancante, dato mancante, sconosciuto, ignoto, non noto, non so, non sa, non "
    "risponde, rifiuto, rifiuta, rifiutato, nessuna risposta, non misurato, non rilevato, non "
    "eseguito, non valutato, non indicato, non disponibile",
    "Dutch": "ontbrekend, ontbreekt, onbekend, weet niet, weet het niet, geweigerd, weigert, geen "
    "antwoord, niet gemeten, niet bepaald, niet ingevuld, niet gedaan, niet beschikbaar",
    "Scandinavian": "saknas, uppgift saknas, okand, okant, vet ej, vet inte, vagrar, ej matt, ej "
    "svar, mangler, ukendt, uoplyst, ved ikke, ikke malt, ukjent, vet ikke, ubesvart",
    "Polish": "brak danych, brak odpowiedzi, nieznany, nie wiem, odmowa, odmowa odpowiedzi, nie "
    "zmierzono, nie badano",
    "Turkish": "bilinmiyor, bilmiyor, eksik, cevap yok, reddetti, olculmedi",
    "Russian": "нет данных, нет ответа, неизвестно, не знаю, затрудняюсь ответить, отказ, отказ от "
    "ответа, не измерялось, не измерено, не определялось, пропущено",
    "Chinese": "缺失, 不详, 未知, 不知道, 不清楚, 拒绝, 拒答, 拒绝回答, 未回答, 未测, 未测量, "
    "未检测, 未查, 未记录, 不詳, 拒絕, 未測量",
    "Japanese": "欠損, 欠測, 不明, わからない, 無回答, 回答拒否, 未測定, 未実施",
    "Korean": "결측, 미상, 모름, 무응답, 응답 거부, 미측정",
}
# These are no measurement either, but among categories they are an answer.
_NO_VALUE = (
    "not applicable, inapplicable, does not apply, not in universe, skipped, lost, ltfu, withdrew, "
    "withdrawn, unable, not evaluable, trifft nicht zu, nicht zutreffend, entfallt, sans objet, "
    "non applicable, non concerne, perdu de vue, no aplica, no procede, perdido, nao se aplica, "
    "non applicabile, perso, niet van toepassing, nie dotyczy, не применимо, 不适用, 失访, "
    "非該当, 해당 없음"
)
_BETWEEN = re.compile(r"[/,;:()\[\]|]| - |\b(?:or|oder|ou|o|of|或)\b")


def _plain(text: str) -> str:
    bare = re.sub("[\u0300-\u036f'’`´]", "", unicodedata.normalize("NFD", text.casefold()))
    return " ".join(re.findall(r"[^\W\d_]+", bare))


_PHRASES = {_plain(phrase) for text in _NOT_KNOWN.values() for phrase in text.split(",")}


def _within(phrases: set[str]) -> re.Pattern[str]:
    # Chinese and Japanese put no spaces between words; and "ns" may be a part of anything.
    words = (
        p if p >= "\u3000" else rf"\b{p}\b" for p in sorted(phrases) if len(p) > 3 or p >= "\u3000"
    )
    return re.compile("|".join(words))


_ANY_NOT_KNOWN = _within(_PHRASES)
_ANY_NO_VALUE = _within({_plain(phrase) for phrase in _NO_VALUE.split(",")})


def says_not_known(label: str) -> bool:
    """True of "Refused / don't know", but not of "Dead, cause unknown"."""
    parts = [part for text in _BETWEEN.split(label.casefold()) if (part := _plain(text))]
    return _plain(label) in _PHRASES or (bool(parts) and _PHRASES.issuperset(parts))


def mentions_not_known(label: str) -> bool:
    """True of "Size not measured" too."""
    return says_not_known(label) or bool(_ANY_NOT_KNOWN.search(_plain(label)))


def mentions_no_value(label: str) -> bool:
    return bool(_ANY_NO_VALUE.search(_plain(label)))
