"""The words that people head their columns and label their rows with. To add a word or a language, add it here.

Case, accents and plural endings do not matter, and `*` stands for any letters. `headings` combines the words, so that
"task", "time" and "standard" also give "Standard task time".
"""

import functools
import re
import unicodedata

WORDS = {
    "task": {
        "en": "task, operation, op, work element, element, activity, activities, step, job, process, work item, node",
        "de": "aufgabe, vorgang, vorgange, vorgangs, arbeitsgang, arbeitsvorgang, arbeitsschritt, arbeitselement, "
        "tätigkeit, schritt, avo",
        "es": "tarea, actividad, operación, elemento, elemento de trabajo, paso",
        "fr": "tâche, activité, étape",
        "pt": "tarefa, atividade, operação, operações, etapa",
        "it": "attività, operazione, operazioni, compito, fase",
        "nl": "taak, taken, bewerking, handeling",
        "pl": "zadanie, zadania, operacja, operacji, czynność",
        "cs": "úkol, operace, činnost",
        "tr": "görev, işlem, iş, iş öğesi, iş elemanı, operasyon",
        "id": "tugas, operasi, elemen, elemen kerja, pekerjaan, proses, aktivitas",
        "vi": "công đoạn, công việc, nguyên công",
        "ru": "операция, операции, задача, задачи, работа",
        "th": "งาน, งานย่อย, ขั้นตอน",
        "zh": "工序, 任务, 任務, 作业, 作业元素, 工步, 工作",
        "ja": "作業, 工程, タスク, 要素作業",
        "ko": "작업, 공정",
    },
    "number": {
        "en": "id, ids, no, nr, num, number, code, #, n, pos, ref, s no, sr no, sl no, sno, seq, index",
        "other": "nummer, kennung, numéro, código, codice, kod, kodu, kode, nomor, numer, číslo, sıra no, stt, "
        "номер, код, 编号, 序号, 号, 代号, 編號, 番号, 번호",
    },
    "name": {
        "en": "name, description, desc, title, label",
        "other": "bezeichnung, beschreibung, benennung, descripción, nombre, nom, désignation, libellé, nome, "
        "descrição, descrizione, naam, omschrijving, nazwa, opis, název, popis, ad, adı, açıklama, tanım, tanımı, "
        "nama, deskripsi, uraian, tên, mô tả, название, наименование, описание, 名称, 名稱, 描述, 内容, 名, 명, 이름",
    },
    "time": {
        "en": "time, duration, dur",
        "de": "zeit, dauer, *zeit, *dauer",
        "other": "tiempo, duración, temps, durée, tempo, duração, durata, tijd, duur, czas, čas, doba, süre, süresi, "
        "zaman, waktu, durasi, thời gian, время, длительность, продолжительность, трудоемкость, 时间, 時間, 工时, "
        "工時, 工数, 시간, เวลา",
    },
    "trait of a task": {"en": "critical, priority, difficulty, mandatory, safety, target, reference, baseline"},
    "kind of time": {
        "en": "processing, standard, std, work, performance, assembly, avg, average, mean, est, estimated, normal, "
        "observed, required, execution, proc, original, planned",
        "other": "opératoire, estándar, padrão, standart, baku, standar, siklus, trwania, wykonania, chuẩn, "
        "выполнения, 标准, 標準, 所要, 加工, 표준, 소요",
    },
    "time, if no other": {
        "en": "t, ti, cycle time, c t, sam, smv",
        "other": "tempo ciclo, tempo de ciclo, tiempo de ciclo, temps de cycle",
    },
    "unit": {
        "en": "s, sec, secs, second, m, min, mins, minute, h, hr, hrs, hour, mm ss, tmu",
        "other": "sek, sekunde, seg, segundo, seconde, secondi, minuto, minuti, sn, dk, detik, menit, giây, phút, "
        "с, сек, мин, 秒, 分, 초, 분",
    },
    "strange unit": {"en": "cmin, centiminute, ms, millisecond, day, days, dmh, ch"},  # which a line cannot have
    "column of units": {"en": "unit, time unit, uom", "other": "einheit, unidad, unité, unidade, birim, satuan"},
    "predecessors": {
        "en": "pred, preds, predec*, prede*or*, precedence, precedent*, preceding, preceded, precedes by, prec, after, "
        "depends, depends on, depends upon, dependenc*, deps, prereq*, requires, follows, must follow, previous, "
        "prior, must precede this, ip",
        "other": "vorg*nger*, preced*, prédéc*, antéc*, antér*, predeces*, voorganger*, poprzedni*, poprzedzając*, "
        "předchůd*, předcházející, öncül*, önceki, pendahulu, công việc trước, "
        "công đoạn trước, предшеств*, ก่อนหน้า, "
        "紧前, 緊前, 前置, 先行, 선행",
    },
    "successors": {
        "en": "succ*, follower, followed by, precedes, must precede, following, next",
        "other": "sucesor*, sucessor*, siguiente, suivant*, nachfolger*, opvolger*, następn*, následník*, ardıl*, "
        "sonraki, последовател*, последующ*, 紧后, 緊後, 后续, 後続, 후행, 후속",
    },
    "direct": {
        "en": "immediate, immediately, imm, direct, task that must, must be done, must come, must be",
        "other": "direkte, unmittelbare, immédiat*, inmediat*, imediat*, 直接",
    },
    "from": {"en": "from, before, source, first, tail, i", "other": "von, de, desde, da, van, od, dari, от, 从"},
    "to": {
        "en": "to, after, target, then, second, head, j",
        "other": "nach, zu, a, hasta, vers, para, naar, do, ke, 到",
    },
    "relation": {"en": "relation, relationship, list, by, arc, edge, link, constraint, diagram, matrix, graph"},
    "lag": {"en": "lag, lag time, time lag", "other": "zeitabstand, décalage, posposición"},
    "link type": {"en": "type, link type, relation type, relationship type, dependency type, relationship, link"},
    # Pairs of tasks under these words are no precedence.
    "other pairs": {
        "en": "zoning, incompatib*, compatib*, conflict, apart, together, same station, exclusion, exclusive, setup, "
        "changeover, distance, travel, walking, walk",
        "other": "unverträglich*, inkompatib*, rüst*, wegzeit*",
    },
    # Small numbers under these words name no tasks.
    "count": {
        "en": "operator, worker, manpower, helper, machine, m c, qty, quantity, frequency, skill, grade, level, "
        "headcount, people",
        "other": "anzahl, menge, werker, operario, operador, cantidad, quantité, quantidade, adet, 人数",
    },
    "summary": {"en": "summary", "other": "sammelvorgang, resumen, récapitulative, resumo"},
    "manual_time": {
        "en": "manual, manual time, manual work, operator time, hand time, man time, labour time, labor time",
        "other": "handzeit, manuelle zeit, tiempo manual, tempo manual, temps manuel, tempo manuale, "
        "手作業時間, 手动时间",
    },
    "machine_time": {
        "en": "machine time, machining time, m c time, mc time, auto, auto time, automatic time, machine cycle time",
        "other": "maschinenzeit, automatikzeit, tiempo máquina, tiempo de máquina, tempo máquina, tempo de máquina, "
        "temps machine, tempo macchina, 自動送り時間, 机器时间",
    },
    "product": {
        "en": "product, model, variant, style, article, sku, family, product family",
        "other": "produkt, modell, variante, artikel, producto, modelo, produto, produit, modèle, prodotto, modello, "
        "ürün, 产品, 型号, 製品, 機種",
    },
    "mean": {"en": "avg, average, mean, weighted", "other": "mittel*, gewichtet*, promedio, media, moyen*, ortalama"},
    "repeats": {"en": "qty, quantity, frequency, freq", "other": "anzahl, menge, häufigkeit, cantidad, quantité, adet"},
    "frequency": {
        "en": "frequency, freq, take rate, option rate, usage rate, fitment rate, occurrence",
        "other": "häufigkeit, einbaurate, verbaurate, frecuencia, fréquence, frequência, frequenza, taux de monte",
    },
    "option": {"en": "option, option name, option code", "other": "ausstattung, opción, opção, opzione"},
    "sd": {
        "en": "sd, s d, std dev, st dev, std deviation, standard deviation, sigma, σ",
        "other": "standardabweichung, écart type, desviación estándar, desviación típica, desvio padrão",
    },
    "observation": {
        "en": "obs, observation, observed, reading, trial, cycle, lap, sample, measurement",
        "other": "messung, aufnahme, zyklus, observación, ciclo, toma, lectura, mesure, relevé, medição, rilievo",
    },
    "rating": {
        "en": "rating, rating factor, performance rating, pace rating, performance, pr",
        "other": "leistungsgrad, valoración, calificación, allure, jugement d allure, ritmo",
    },
    "allowance": {
        "en": "allowance, allowance factor, pfd, pf d, pfd allowance",
        "other": "verteilzeit, verteilzeitzuschlag, zuschlag, suplemento, tolerancia, tolerância, majoration",
    },
    "kind of allowance": {"en": "personal, fatigue, delay, contingency", "other": "erholzeit, fatiga"},
    # A time under these words is a step on the way to the standard time.
    "before allowance": {"en": "observed, normal, basic, rated, avg, average, mean, total, min, max, selected"},
    "period": {
        "en": "month, period, scenario, season, quarter, week, year, case",
        "other": "monat, periode, szenario, mes, período, escenario, mois, scénario, mês, cenário",
    },
    "demand": {"en": "demand, unit, volume, pcs, piece", "other": "bedarf, stückzahl, demanda, demande"},
    "a day": {
        "en": "per day, a day, day, daily, per shift, shift",
        "other": "pro tag, je tag, pro schicht, por día, diaria, por turno, par jour, por dia",
    },
    "rate": {
        "en": "target, output, demand, production, rate, pcs, piece, unit, qty",
        "other": "soll, stück, stückzahl, ausbringung, meta, objetivo, producción, produção, piezas, peças, objectif, "
        "cadence",
    },
    "an hour": {
        "en": "per hour, per hr, hourly, hour, hr, h",
        "other": "pro stunde, stunde, por hora, hora, par heure",
    },
    "equipment": {"en": "equipment"},
    "assistant": {"en": "assistant, helper"},
    "station": {"en": "station, fixed station, pinned station, workstation, work station"},
    # They head a balance's stations. In a task list they pin nothing, unless the user says so.
    "station, in a balance": {
        "en": "ws, stn",
        "other": "arbeitsstation, arbeitsplatz, estación, estações, estação, puesto, posto, poste, poste de travail, "
        "stazione, postazione, werkstation, stanowisko, stanice, istasyon, stasiun, stasiun kerja, trạm, станция, "
        "工位, 工作站, ステーション, 작업장",
    },
    "allowed_stations": {
        "en": "allowed station, allowed workstation, permitted station, possible station, eligible station, "
        "stations allowed",
        "other": "zulässige station, erlaubte station, mögliche station, estaciones permitidas, postes autorisés, "
        "estações permitidas, stazioni ammesse",
    },
    "max_workplaces": {"en": "max workplaces, maximum workplaces, max parallel workplaces"},
    "workplaces": {"en": "workplaces, parallel workplaces, number of workplaces", "other": "arbeitsplätze"},
    "operator": {
        "en": "operator, worker, employee, person, people, staff, associate, crew",
        "other": "mitarbeiter, werker, bediener, operario, operador, operadores, trabajador, opérateur, operatore, "
        "operatori, medewerker, pracownik, operatör, оператор, 员工, 作業者, 작업자",
    },
    "skills": {
        "en": "skill*, qualification, competenc*, training matrix, versatility",
        "other": "qualifikation*, qualimatrix, kompetenz*, polyvalence, polivalencia, habilidad, kompetencj*, "
        "yetkinlik, квалификац*, 技能*, スキル*",
    },
    "pace": {
        "en": "pace, speed, efficiency, efficiencies, performance, performance rating",
        "other": "leistungsgrad, ritmo, allure, eficiencia",
    },
    "level": {"en": "level, grade, rating, score, iluo", "other": "stufe, *stufe, niveau, nivel, livello, poziom"},
    "least": {"en": "minimum, min, required, needed", "other": "mindest, mínimo"},
    "side": {"en": "side, leg"},
    "posts": {
        "en": "post, allowed post, work side, line side, side of line, direction, task direction, l r, l r e",
        "other": "seite, montageseite, lado, côté, lato, strona, taraf, yön, 方位",
    },
    "left": {
        "en": "l, lh, lhs, left, left hand, left side",
        "other": "links, li, i, izq, izquierd*, g, gauche, esquerd*, sx, sinistra, sol, 左",
    },
    "right": {
        "en": "r, rh, rhs, right, right hand, right side",
        "other": "rechts, re, d, der, derech*, droit, direit*, dx, destra, sağ, 右",
    },
    "either side": {
        "en": "e, either, either side, any, b, both, both sides, lr, l r, r l",
        "other": "beide, beidseitig, beliebig, egal, ambos, indistinto, indifférent, entrambi",
    },
    "position": {
        "en": "position, mounting position, work position, work zone, zone, location",
        "other": "montageposition, einbauort, posición, posição, posizione",
    },
    "walking": {"en": "walk, walking, travel, position", "other": "wegzeit*, laufzeit*, desplazamiento, déplacement"},
    "distance": {"en": "distance, metre, meter", "other": "entfernung, abstand, distancia"},
    "setup": {"en": "setup, set up", "other": "rüst*, preparación, réglage"},
    "start": {"en": "start, start time, starts at, begin", "other": "beginn, startzeit, inicio, début"},
    "forward": {"en": "forward", "other": "vorwärts"},
    "backward": {"en": "backward", "other": "rückwärts"},
    "outline number": {
        "en": "outline number, outline, wbs, wbs code",
        "other": "gliederungsnummer, psp, psp code, edt",
    },
    "outline level": {"en": "outline level, wbs level, indent", "other": "gliederungsebene, nivel de esquema"},
    "total": {
        "en": "total, grand total, subtotal, sub total, sum, overall, work content",
        "other": "summe, *summe, gesamt*, insgesamt, suma, soma, somme, sous total, totale, totaal, razem, celkem, "
        "toplam*, jumlah, tổng, tổng cộng, итого, всего, 合计, 合計, 总计, 小计, 小計, 합계",
    },
    "cycle time": {
        "en": "takt, takt time, tact time, ct, cycle, cycle time, target cycle time",
        "other": "taktzeit, zykluszeit, tiempo de ciclo, temps de cycle, tempo de ciclo, tempo ciclo, czas taktu, "
        "çevrim süresi, waktu siklus, такт, время такта, 节拍, 节拍时间, タクトタイム, サイクルタイム",
    },
    # A label made of these words alone is a figure about the line, and no task.
    "figure": {
        "en": "takt, cycle, pitch, time, efficiency, line, balance, balancing, delay, loss, idle, target, output, "
        "demand, capacity, average, avg, mean, min, minimum, max, maximum, longest, shortest, bottleneck, theoretical, "
        "number, no, count, of, per, station, workstation, operator, worker, manpower, task, operation, required, "
        "needed, hour, hr, day, shift, pcs, piece, unit, working, available, smv, sam, allowance, smoothness, index, "
        "rate, production, daily, hourly",
        "other": "taktzeit, wirkungsgrad, mittelwert, durchschnitt, promedio, eficiencia, moyenne, média, "
        "ortalama, 平均",
    },
    "remark": {
        "en": "remark, note, comment, approved, prepared, checked, signed, signature, reviewed, issued, date, source",
        "other": "bemerkung, hinweis, geprüft, erstellt, freigegeben, unterschrift, nota, observación, observações, "
        "aprobado, aprovado, elaborado, remarque, onay*, catatan, 备注, 備考",
    },
}


def words_of(text: str) -> str:
    """Lower case, with camelCase split, and without accents, punctuation or what stands in brackets."""
    return _plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]), r"[^\W_]+|#")


def _plain(text: str, word: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    bare = "".join(sign for sign in letters if not unicodedata.combining(sign))
    return " ".join(re.findall(word, re.sub(r"\(.*?\)|\[.*?\]", " ", bare)))


@functools.cache
def pattern(*kinds: str) -> str:
    """A regular expression for any word of these kinds, in the form that `words_of` gives."""
    choices = []
    for entry in (entry for kind in kinds for entries in WORDS[kind].values() for entry in entries.split(",")):
        word = _plain(entry, r"(?:[^\W_]|\*)+|#")
        plural = "(?:e?s|e?n|l[ae]ri?)?" if len(word) > 3 and not word.endswith("*") else ""
        choices.append(word.replace("*", r"\w*").replace(" ", " ?") + plural)
    return f"(?:{'|'.join(choices)})"


def is_word(text: str, *kinds: str) -> bool:
    return bool(re.fullmatch(pattern(*kinds), words_of(text)))


def is_count(heading: str) -> bool:
    """Whether a heading names a count, such as `No. of operators` or `Skill level`."""
    count = pattern("count")
    return bool(
        re.fullmatch(rf"(?:{pattern('number')} (?:of )?)?{count}(?: {count}| required| needed)?", words_of(heading))
    )
